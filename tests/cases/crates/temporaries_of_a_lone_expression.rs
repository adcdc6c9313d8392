// A 2021 macro whose body is `{{ expression }}` may lend its temporaries to the expression around
// the call, also in a 2024 crate. A constant argument keeps its braces.
//@ edition: 2024
//@ extern: lender
fn main() {
    lender::show(lender::shouted!("a"), lender::lent!("bc").len());
    let is_same = "A" == lender::shouted!("a");
    let length = lender::shouted!("abc").len();
    match lender::shouted!("d") {
        "D" => println!("{is_same} {length}"),
        _ => {}
    }
    let _ = lender::constant!();
}

//@ steps: constant=1 lent=1 shouted=4
//> A 2
//> true 3
