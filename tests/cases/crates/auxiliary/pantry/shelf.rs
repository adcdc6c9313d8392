#[macro_export]
macro_rules! jam { () => {}; }

macro_rules! label { () => {}; }
pub(crate) use label;
