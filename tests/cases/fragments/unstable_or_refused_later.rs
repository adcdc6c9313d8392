// A fragment may hold unstable syntax, and what only a pass after the parser refuses.
#![feature(async_trait_bounds, const_block_items, never_patterns)]
macro_rules! kind {
    (item $i:item) => { "item" };
    (pat $p:pat) => { "pat" };
    (ty $t:ty) => { "ty" };
    (meta $m:meta) => { "meta" };
    (expr $e:expr) => { "expr" };
    ($($t:tt)*) => { "tokens" };
}

fn main() {
    println!("{}", kind!(item const { a }));
    println!("{}", kind!(pat A { 1 }));
    println!("{}", kind!(ty &async A));
    println!("{}", kind!(meta a::{b}));
    println!("{}", kind!(expr match a { b | c if d, }));
}
//@ steps: kind=5
//> item
//> pat
//> ty
//> tokens
//> expr
