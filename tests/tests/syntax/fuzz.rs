//! Mangled texts get an error with a valid place, or a meaning that survives printing.

use crate::resolve;
use mtl_core::syntax::{Amount, Dialect, Formula};
use mtl_monitor::{DynMonitor, Options};
use mtl_tests::{Formulas, Rng, seeded};

const SPEC: &str = "tick = 1ms\nconst W = 2s\ndef f(x, y) = x > 3 U[<=W] y\ndef g = {s.a}\n\
                    property p = G(f(t, g) -> \"q r\") # c\nproperty q = Fn(a[0], P(1).b);";
const PIECES: &str = "( ) [ ] { } , * . - ; = < > <= -> <-> && ! \" \\ # /* */ // ' r# 0 1e 0x 9999999999999999999999 \
                      1e32767 1e-32767 .5 ms µs é ∞ \u{feff} \0 \\u{ infty true def const property tick strict_start \
                      f g x W U G X Fn";

fn mangled(rng: &mut Rng, text: &str) -> String {
    let pieces: Vec<_> = PIECES.split(' ').chain([" ", "\n"]).collect();
    let mut text: Vec<_> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.usize(..3));
        let piece = if rng.u8(..4) == 0 {
            ""
        } else {
            pieces[rng.usize(..pieces.len())]
        };
        text.splice(start..end, piece.chars());
    }
    text.into_iter().collect()
}

fn survives(text: &str, dialect: Dialect) {
    match resolve(text, dialect) {
        Err(error) => assert!(
            text.get(error.span.start..error.span.end).is_some(),
            "{text:?}: {error:?}"
        ),
        Ok(requirement) => {
            let formula = requirement.formula();
            let read = formula
                .to_string()
                .parse::<Formula>()
                .unwrap_or_else(|it| panic!("{text:?}: {it}"));
            assert_eq!(read.conjuncts(), formula.conjuncts(), "{text:?}");
            assert!(
                DynMonitor::new(&requirement.translate(), Options::default()).is_ok(),
                "{text:?}"
            );
        }
    }
}

#[test]
fn formulas_and_spec_files() {
    assert!(resolve(SPEC, Dialect::Mtl).is_ok());
    seeded(20_000, |rng| {
        let formula = Formulas::default().sample(rng).to_string();
        survives(&mangled(rng, &formula), Dialect::Mtl);
        survives(&mangled(rng, &formula), Dialect::Mitl);
        survives(&mangled(rng, SPEC), Dialect::Mtl);
    });
}

#[test]
fn times() {
    seeded(20_000, |rng| {
        let [time, tick] = ["1.5ms", "10us"].map(|text| mangled(rng, text).parse::<Amount>());
        if let Ok(time) = time {
            assert_eq!(time.to_string().parse(), Ok(time));
            let ticks = time.ticks(tick.ok());
            assert!(ticks.is_err() || time.number.mantissa() >= 0);
        }
    });
}
