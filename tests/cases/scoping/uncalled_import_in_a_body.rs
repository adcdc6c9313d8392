// An import in a function misses a macro_rules that has no path, even if nothing calls it.
mod inner {
    macro_rules! pathless { () => {}; }
}
fn main() {
    use crate::inner::pathless; //~ ERROR unresolved import
}
