//! Writes monitors of random comparisons, over fields of every integer type.

use fastrand::Rng;

const MONITORS: u64 = 6;
const PROPERTIES: usize = 25;
/// Each monitor takes a longer stretch of these, so that each width of arithmetic gets its turn.
const FIELDS: [&str; 13] = [
    "flag", "a_u8", "a_i8", "a_u16", "a_i16", "a_i32", "a_u32", "a_i64", "a_u64", "a_usize",
    "a_isize", "a_i128", "a_u128",
];
const NUMBERS: [&str; 9] = ["1", "2", "3", "7", "-1", "255", "64", "0x8000_0000", "0.95"];

/// An expression for a list of `(text, function that runs the monitor)`.
pub fn monitors() -> String {
    let monitor = |seed: u64| {
        let (rng, fields) = (&mut Rng::with_seed(seed), &FIELDS[..3 + 2 * seed as usize]);
        let property = |at| {
            let (left, right) = (term(rng, fields, 2, true), term(rng, fields, 1, false));
            let relation = rng.choice(["<", "<=", "==", "!=", ">=", ">"]).unwrap();
            format!("property p{at} = X(({left}) {relation} ({right}))\n")
        };
        let text: String = (0..PROPERTIES).map(property).collect();
        format!(
            "{{ mtl! {{ struct Terms(s: &Integers) = {text:?}; }} ({text:?}, runner!(Terms)) }},"
        )
    };
    format!("[{}]", (0..MONITORS).map(monitor).collect::<String>())
}

fn term(rng: &mut Rng, fields: &[&str], depth: u32, needs_field: bool) -> String {
    let field = *rng.choice(fields).unwrap();
    if depth == 0 {
        return match rng.u8(..6) {
            0 | 1 if !needs_field => rng.choice(NUMBERS).unwrap().into(),
            2 => format!("prev({field})"),
            _ => field.into(),
        };
    }
    let left = term(rng, fields, depth - 1, true);
    let right = term(rng, fields, depth - 1, false);
    match rng
        .choice([
            "+", "-", "*", "/", "%", "&", ">>", "min", "max", "abs", "neg",
        ])
        .unwrap()
    {
        "abs" => format!("abs({left})"),
        "neg" => format!("-({left})"),
        name @ ("min" | "max") => format!("{name}({left}, {right})"),
        // The parser refuses a constant fraction there.
        "%" | "&" | ">>" if right == "0.95" => left,
        symbol => format!("({left}) {symbol} ({right})"),
    }
}
