//@ edition: 2018
#[macro_export]
macro_rules! shape {
    ($name:ident) => {
        #[derive(Debug)]
        pub enum $name { Word(String), Pair { left: u8, right: u8 } }

        impl $name {
            pub fn size(&self) -> usize {
                match self {
                    $name::Word(ref text) => text.len(),
                    $name::Pair { ref left, right: ref other } => (*left + *other).into(),
                }
            }

            pub fn grow(&mut self) {
                if let $name::Word(ref mut text) = self { text.push('!') }
            }

            pub fn is_like<'a>(&self, other: &'a Self) -> bool {
                match (self, other) {
                    ($name::Word(ref a), &$name::Word(ref b)) => a == b,
                    (ref whole, _) => ::std::ptr::eq(*whole, other),
                }
            }

            // These patterns do not borrow by themselves, so each `ref` must stay.
            pub fn kept(&self, other: &Self) -> usize {
                let other = $name::Word(format!("{:?}", other));
                let a = match *self { $name::Word(ref text) => text.len(), _ => 0 };
                let b = match other { $name::Word(ref text) => text.len(), _ => 0 };
                a + b + other.size()
            }
        }
    };
}

#[macro_export]
macro_rules! first_length {
    ($pair:expr) => {{
        let borrowed = &$pair;
        let (ref first, _) = borrowed;
        first.len()
    }};
}
