// An import of a dependency's macro is checked even if nothing calls that macro.
//@ extern: pantry
extern crate pantry as larder;

use pantry::saffron; //~ ERROR it is configured out, in a module's file
use larder::stock; //~ ERROR it is not exported
use pantry::shelf::jam; //~ ERROR an exported macro lies at the root
use pantry::shelf::label; //~ ERROR it is private to its crate
use pantry::cellar::salt; //~ ERROR the module is private
use pantry::attic::salt as pinch; //~ ERROR there is no such module

// The first is exported, and the second is a function too.
use pantry::{jam as spread, weigh};

fn main() {
    use pantry::stock as broth; //~ ERROR it is not exported
}
