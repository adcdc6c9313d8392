// A `let` without a value may come before a comma if its pattern holds a macro call.
macro_rules! count { ($($s:stmt),*) => { [$(stringify!($s)),*].len() }; }
fn main() {
    println!("{}", count!(let m!(a), let (b, m!(c)), d));
}

//@ steps: count=1
//> 3
