//! Builds a small model in Rust, and checks punctual requirements against it.
//!
//! A push makes the lamp blink at once, then three more times, one time unit apart. Another push
//! starts that again.

use mtl_monitor::check::{Checker, Conformance, Error, Model};

fn main() -> Result<(), Error> {
    let lamp = Model::builder()
        .clock("x")
        .int("left", 0..=3, 0)
        .process("Lamp", |p| {
            p.edge("dark", "dark").guard("x == 1").update("x = 0");
            p.location("lit").label("blink").invariant("x <= 1");
            for from in ["dark", "lit"] {
                p.edge(from, "lit").event("push").update("x = 0, left = 3");
            }
            p.edge("lit", "lit")
                .guard("x == 1 && left > 0")
                .update("x = 0, left--");
            p.edge("lit", "dark")
                .guard("x == 1 && left == 0")
                .update("x = 0");
        })
        .build()?;

    for requirement in [
        // The last push is followed by a blink exactly 3 later, and by none after that.
        "G(push && G !push -> F[=3] blink && G[>3] !blink)",
        // That is not so of every push: the next one shifts the rhythm.
        "G(push -> F[=3] blink)",
    ] {
        match Checker::infinite().check(requirement, &lamp)?.verdict {
            Conformance::Holds => println!("holds: {requirement}"),
            Conformance::Violated(run) => print!("violated: {requirement}\n{run}"),
            Conformance::Unknown(cause) => println!("unknown: {requirement}: {cause}"),
        }
    }
    Ok(())
}
