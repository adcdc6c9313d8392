// Asked: Why does the compiler want `=>` after my macro that writes an arm?
//@ why: 11
//@ mentions: cannot stand for a whole match arm

macro_rules! arm {
    ($number:literal) => { $number => stringify!($number) };
}

fn name(number: u8) -> &'static str {
    match number {
        arm!(1);
        _ => "many",
    }
}
