//! Says what the time of a monitor's step depends on, beyond the size of its formula.

use mtl_core::plan::{Delay, Holder, Judge, Plan, Room};
use mtl_core::table::ComponentId;
use mtl_core::text::counted;

/// A sentence for each part whose work varies from step to step. `name` names a component.
pub fn causes(plan: &Plan, name: impl Fn(ComponentId) -> String) -> Vec<String> {
    let mut causes = Vec::new();
    if plan.filling.is_some_and(|filling| filling.wakes) {
        let cause = "a step is run again for each tick of the gap before it at which a \
                     subformula may change; the gap's length costs nothing";
        causes.push(cause.into());
    }
    for piece in plan.memory() {
        let Holder::Component(id, store) = piece.holder else {
            continue;
        };
        let (name, dropped) = match store.room {
            Room::Queue(size) => (name(id), counted(size.length as u64, "instance")),
            Room::Stretches(size) => (name(id), counted(size.length as u64, "slot")),
            Room::One | Room::Bits(_) | Room::Two { .. } => continue,
        };
        causes.push(format!(
            "{name}: a step drops what has ended in its queue, at most {dropped}"
        ));
    }
    for (index, judge) in plan.conjuncts.iter().enumerate() {
        let mut own = Vec::new();
        of_judge(judge, plan.filling.is_some(), &mut own);
        causes.extend(own.iter().map(|it| format!("property {}: {it}", index + 1)));
    }
    // Each world of an assumption, and each part of a conjunction, may say the same.
    causes.dedup();
    causes
}

fn of_judge(judge: &Judge, is_filled: bool, causes: &mut Vec<String>) {
    match judge {
        Judge::Assume(..) => causes.push(
            "an unbounded operator inside another runs the rest twice, and a step may copy \
             what one of the two holds"
                .into(),
        ),
        Judge::Delay(delay) => causes.push(of_ring(delay, is_filled)),
        Judge::Never(..) | Judge::Obligations(..) => {}
        Judge::All(_) | Judge::Not(_) | Judge::Then(..) => {}
    }
    for inner in judge.inner() {
        of_judge(inner, is_filled, causes);
    }
}

fn of_ring(delay: &Delay, is_filled: bool) -> String {
    let slots = counted(delay.size.length as u64, "slot");
    match (is_filled, delay.pace.due) {
        (true, _) => format!("one step can decide all the changes that wait, at most {slots}"),
        (false, None) => format!("one step can decide all the events that wait, at most {slots}"),
        (false, Some(due)) => format!(
            "a step handles a few of the events that wait, and after a jump in time all that \
             are more than {} old, at most {slots}",
            counted(due, "tick")
        ),
    }
}
