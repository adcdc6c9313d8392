// Of imports that fail through one another, only the one at their end is an error, or the last of a
// cycle. An import that a glob does not pass on hides no missing macro.
#[cfg(any())] macro_rules! round { () => {}; }
#[cfg(any())] macro_rules! lost { () => {}; }
mod a {
    pub(crate) use super::b::round;
}
mod b {
    pub(crate) use super::a::round; //~ ERROR unresolved import
}
mod empty {}
mod first {
    pub(crate) use super::empty::lost; //~ ERROR unresolved import
}
mod second {
    pub(crate) use super::first::*;
}
mod third {
    use super::second::lost;
    fn f() { lost!(); }
}
use crate::nowhere::lost as gone; //~ ERROR unresolved import
fn main() {
    use third::*;
    lost!(); //~ ERROR cannot find macro
}
