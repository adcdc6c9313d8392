// An import in a function misses a macro_rules that has no path, even if nothing calls it.
// So does `{self}`, which imports no macro.
mod inner {
    macro_rules! pathless { () => {}; }
    macro_rules! known { () => {}; }
    pub(crate) use known;
}
fn main() {
    use crate::inner::known::{self}; //~ ERROR unresolved import
    use crate::inner::pathless; //~ ERROR unresolved import
}
