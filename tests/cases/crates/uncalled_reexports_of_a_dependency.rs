// A dependency's macro is passed on only as far as the name that brought it is visible.
//@ extern: pantry
#[macro_use]
extern crate pantry;

mod closed { use pantry::salt; }
mod within { pub(crate) use pantry::salt; }
mod open { pub use pantry::salt; }

use closed::salt as a; //~ ERROR that import is private
pub use within::salt as b; //~ ERROR that import stays within the crate
pub use open::salt as c;

mod by_name { pub use salt; } //~ ERROR what `#[macro_use]` brings stays within the crate
mod by_name_within { pub(crate) use salt; }
mod by_glob {
    use crate::open::*;
    pub use salt; //~ ERROR the glob is private
}
mod from_root { use crate::salt; } //~ ERROR `#[macro_use]` gives no path

fn main() {}
