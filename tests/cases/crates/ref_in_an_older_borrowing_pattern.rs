// A macro of 2018 may write `ref` within a pattern that already borrows, also in a 2024 crate.
//@ edition: 2024
//@ extern: matcher
matcher::shape!(Shape);

fn main() {
    let (mut word, pair) = (Shape::Word("ab".into()), Shape::Pair { left: 2, right: 5 });
    word.grow();
    println!("{} {} {}", word.size(), pair.size(), word.kept(&word));
    println!("{} {}", word.is_like(&word), word.is_like(&pair));
    println!("{}", matcher::first_length!((String::from("abcd"), 1)));
}

//@ steps: first_length=1 shape=1
//> 3 7 25
//> true false
//> 4
