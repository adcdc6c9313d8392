//@ edition: 2021
pub mod words {
    pub fn loud(text: &str) -> String { text.to_uppercase() }
    pub trait Twice { fn twice(&self) -> String; }
    impl Twice for str { fn twice(&self) -> String { self.repeat(2) } }
}
pub fn first(texts: &[String]) -> &str { &texts[0] }
pub fn show(text: &str, length: usize) { println!("{text} {length}") }

#[macro_export]
macro_rules! say {
    ($text:expr, $length:expr) => {
        if true {
            $crate::show({
                #[allow(unused_imports)]
                use $crate::words::{loud, Twice};
                $crate::first(&[$text])
            }, $length);
        }
    };
}

#[macro_export]
macro_rules! measure {
    ($text:expr, $label:expr) => {{
        $crate::show(&$label, { use $crate::words::loud; str::len(&$text) });
    }};
}

#[macro_export]
macro_rules! shouted {
    ($text:expr) => {{ $crate::words::loud($text).as_str() }};
}

#[macro_export]
macro_rules! lent {
    ($text:expr) => {{ &$crate::words::loud($text) }};
}

pub struct Grid<const A: usize, const B: u32>;

#[macro_export]
macro_rules! constant {
    () => { $crate::Grid::<1, { 2u32.pow(2).pow(2) }> };
}
