#[macro_use]
#[path = "pantry/basics.rs"]
mod basics;
#[path = "pantry/shelf.rs"]
pub mod shelf;

mod cellar {
    pub use crate::salt;
}

macro_rules! weigh { () => {}; }
pub fn weigh() {}
