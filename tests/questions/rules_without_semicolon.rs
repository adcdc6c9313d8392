// Asked: Why is my second rule a syntax error?
//@ why: 7
//@ mentions: separated by `;`

macro_rules! size {
    (small) => { 1 }
    (large) => { 9 }
}

const SIZE: u8 = size!(large);
