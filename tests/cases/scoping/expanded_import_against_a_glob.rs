// An import that comes out of an expansion, or has a tool's attribute, may not shadow a glob of its
// module. Nor may an import reach a name that two globs bring.
macro_rules! same { ($($t:tt)*) => { $($t)* }; }
mod x { macro_rules! m { () => {}; } pub(crate) use m; }
mod y { macro_rules! m { () => {}; } pub(crate) use m; }
mod expanded {
    pub(crate) use crate::y::*;
    same! {
        pub(crate) use crate::x::m;
        fn within() { m!(); } //~ ERROR ambiguous
    }
}
mod skipped {
    use crate::y::*;
    #[rustfmt::skip]
    use crate::x::m;
    fn f() { m!(); } //~ ERROR ambiguous
}
mod written {
    use crate::{x::m, y::*};
    fn f() { m!(); }
}
mod both {
    pub(crate) use crate::{x::*, y::*};
}
use both::m as either; //~ ERROR ambiguous
fn main() {
    expanded::m!(); //~ ERROR ambiguous
}
