// When no rule matches, rustc tries them again with a parser that guesses, and may trip over a
// fragment of a rule that did not get furthest.
macro_rules! arrow {
    ($e:expr) => {};
    (a -> b, c) => {};
}
macro_rules! generic {
    ($p:pat) => {};
    ($t:ty, c) => {};
}
macro_rules! jump {
    ($e:expr, c) => {};
}
macro_rules! typed {
    ($t:ty) => {};
}

fn main() {
    generic! {
        A<B> //~ ERROR the `<` is taken for generic arguments of the pattern
        , d
    }
    arrow! {
        a -> //~ ERROR the `->` is taken for a `.`
    }
    jump! {
        continue as u8, d //~ ERROR the `as` is taken for a label
    }
    jump! {
        break 'a a #
        , //~ ERROR the `#` is taken for the start of the value
    }
    typed! {
        m![] ::
        & //~ ERROR the `::` is taken for more of the type
    }
    arrow! {
        (a, ..)
        ::b //~ ERROR this tuple could be no type, so the match just fails
    }
    typed! {
        A + [
        ] //~ ERROR the brackets are taken for a mistaken bound
    }
}
