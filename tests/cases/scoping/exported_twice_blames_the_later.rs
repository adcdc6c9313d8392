// Of two exports of one name, the one that is written later is the error, whichever is expanded first.
macro_rules! same { ($($t:tt)*) => { $($t)* }; }
same! { #[macro_export] macro_rules! twice { () => {}; } }
#[macro_export] macro_rules! twice { () => {}; } //~ ERROR defined twice
fn main() {}
