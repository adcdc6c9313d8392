// An import may not shadow a macro_rules from a block around its own, but may from the same block.
mod x { macro_rules! m { () => {}; } pub(crate) use m; }
fn main() {
    macro_rules! m { () => {}; }
    {
        use x::m;
        m!(); //~ ERROR ambiguous
    }
}
fn same_block() {
    #[macro_export]
    macro_rules! m { () => {}; }
    use x::m;
    fn inner() { m!(); }
    m!();
}
