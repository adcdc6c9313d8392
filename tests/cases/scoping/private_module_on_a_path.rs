// Each module on the path to a macro must be visible, in a call, an import and a glob.
mod outer {
    mod hidden {
        macro_rules! one { () => { 1 }; }
        pub(crate) use one;
    }
    pub(crate) fn within() -> u8 { self::hidden::one!() }
}
use outer::hidden::one as renamed; //~ ERROR private
mod user {
    use crate::outer::hidden::*; //~ ERROR private
}
fn main() {
    let _ = outer::hidden::one!(); //~ ERROR private
}
