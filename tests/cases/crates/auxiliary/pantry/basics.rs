#[macro_export]
macro_rules! salt { () => {}; }

#[cfg(any())]
#[macro_export]
macro_rules! saffron { () => {}; }

macro_rules! stock { () => {}; }
