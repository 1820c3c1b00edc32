//! Checks Fischer's mutual exclusion protocol, and shows how it breaks when a process does not
//! wait long enough.

use mtl_monitor::check::{Checker, Conformance, Error, Model, ModelError};

/// A process takes at most this long to write its number.
const WRITE: u32 = 5;

/// Each process writes its number to `id`, waits, and enters if `id` still has that number.
fn fischer(processes: i32, wait: u32) -> Result<Model, ModelError> {
    let mut model = Model::builder();
    model.int("id", 0..=processes, 0);
    for me in 1..=processes {
        model.process(format!("P{me}"), |p| {
            p.clock("x");
            p.edge("idle", "req").guard("id == 0").update("x = 0");
            p.location("req").invariant(format!("x <= {WRITE}"));
            p.edge("req", "wait").update(format!("x = 0, id = {me}"));
            p.edge("wait", "req").guard("id == 0").update("x = 0");
            p.edge("wait", "cs")
                .guard(format!("x > {wait} && id == {me}"));
            p.edge("cs", "idle").update("id = 0");
        });
    }
    model.build()
}

fn main() -> Result<(), Error> {
    let exclusion = "G !(P1.cs && P2.cs)";
    let spacing = "G(P1.cs && Y !P1.cs -> H[<=5] !(P2.cs && Y !P2.cs))";
    for (wait, requirement) in [(WRITE, exclusion), (WRITE, spacing), (WRITE - 1, exclusion)] {
        print!("waiting more than {wait}, {requirement} ");
        match Checker::finite()
            .check(requirement, &fischer(4, wait)?)?
            .verdict
        {
            Conformance::Holds => println!("holds"),
            Conformance::Violated(run) => print!("is violated:\n{run}"),
            Conformance::Unknown(cause) => println!("is unknown: {cause}"),
        }
    }
    Ok(())
}
