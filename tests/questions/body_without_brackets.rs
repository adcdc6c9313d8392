// Asked: Why can I not write a rule like the arm of a `match`?
//@ why: 6
//@ mentions: must be in brackets

macro_rules! size {
    (small) => 1;
}
