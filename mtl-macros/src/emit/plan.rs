//! Writes the plan as the type of the monitor's state, and a constant of the same shape.

use super::tables::{condition, list};
use mtl_core::plan::op::{Assumption, Columns, Gate, Late, Obligation, Past};
use mtl_core::plan::{Delay, Judge, Keep, LateStage, Plan, Room, Scope, Stage, Store};
use mtl_core::table::Condition;

/// One piece of the runtime.
pub struct Piece {
    /// Its type.
    pub state: String,
    /// The value of its `Op`.
    pub op: String,
}

fn piece(state: impl Into<String>, op: impl Into<String>) -> Piece {
    Piece {
        state: state.into(),
        op: op.into(),
    }
}

/// The piece of type `name` that is made of these.
fn composed<const N: usize>(name: &str, parts: [Piece; N]) -> Piece {
    let (states, ops): (Vec<_>, Vec<_>) = parts.into_iter().map(|it| (it.state, it.op)).unzip();
    piece(
        format!("{name}<{}>", states.join(", ")),
        format!("({})", ops.join(", ")),
    )
}

/// Pairs of pairs, balanced because the compiler limits how deeply types nest.
fn sequence(pieces: impl IntoIterator<Item = Piece>) -> Piece {
    let mut pieces = Vec::from_iter(pieces);
    if pieces.len() <= 1 {
        return pieces.pop().unwrap_or_else(|| piece("()", "()"));
    }
    let second = sequence(pieces.split_off(pieces.len() / 2));
    let first = sequence(pieces);
    piece(
        format!("({}, {})", first.state, second.state),
        format!("({}, {})", first.op, second.op),
    )
}

/// The associated items of `Program` that say how fillers are fed.
pub fn filling(plan: &Plan) -> String {
    let (filler, op) = match plan.filling {
        Some(op) => (
            format!("Filler<[u8; {}]>", op.atoms.div_ceil(4)),
            format!("{op:?}"),
        ),
        None => ("()".into(), "()".into()),
    };
    format!("type Filler = {filler};\nconst FILLING: <Self::Filler as Fill<u64>>::Op = {op};")
}

pub fn write(plan: &Plan) -> Piece {
    let filled = plan.filling.is_some();
    if let [only] = &plan.conjuncts[..] {
        let stages = sequence(plan.stages.iter().map(stage));
        return composed("Then", [stages, judge(only, filled)]);
    }
    let shared = |(Piece { state, op }, readers)| {
        piece(format!("Shared<{state}>"), format!("(&{readers:?}, {op})"))
    };
    let member = |(at, Piece { state, op })| piece(format!("Member<{at}, {state}>"), op);
    let stages = sequence(plan.stages.iter().map(stage).zip(&plan.readers).map(shared));
    let judges = plan.conjuncts.iter().map(|it| judge(it, filled));
    let members = sequence(judges.enumerate().map(member));
    let statuses = format!("[Status; {}]", plan.conjuncts.len());
    piece(
        format!(
            "SideBySide<{}, {}, {statuses}>",
            stages.state, members.state
        ),
        format!("({}, {})", stages.op, members.op),
    )
}

fn judge(planned: &Judge, filled: bool) -> Piece {
    let judge = |inner| judge(inner, filled);
    match planned {
        Judge::Never(within, broken) => {
            let Piece { state, op } = scope(*within);
            let name = if filled { "LevelNever" } else { "Never" };
            piece(
                format!("{name}<{state}>"),
                format!("({op}, {})", condition(broken)),
            )
        }
        Judge::Obligations(
            within,
            Obligation {
                trigger,
                component,
                must_accept,
            },
            instances,
        ) => {
            let trigger = condition(trigger);
            let op = format!(
                "Obligation {{ trigger: {trigger}, component: {component:?}, must_accept: {must_accept} }}"
            );
            let within = scope(*within);
            match (filled, instances.room) {
                (true, Room::One) => piece(
                    format!("Response<{}>", within.state),
                    format!("({}, {op})", within.op),
                ),
                (true, _) => composed("LevelObligations", [within, piece(location(instances), op)]),
                (false, _) => composed("Obligations", [within, piece(store(instances), op)]),
            }
        }
        Judge::All(judges) => sequence(judges.iter().map(judge)),
        Judge::Not(inner) => {
            let Piece { state, op } = judge(inner);
            piece(format!("Not<{state}>"), op)
        }
        Judge::Then(stages, inner) => {
            composed("Then", [sequence(stages.iter().map(stage)), judge(inner)])
        }
        Judge::Assume(Assumption { output, stay, step }, inner) => {
            let (stay, step, Piece { state, op }) =
                (condition(stay), condition(step), judge(inner));
            let assumption =
                format!("Assumption {{ output: {output:?}, stay: {stay}, step: {step} }}");
            piece(format!("Assume<{state}>"), format!("({assumption}, {op})"))
        }
        Judge::Delay(it) => delay(it, filled),
    }
}

fn delay(
    Delay {
        columns,
        stages,
        row_bytes,
        size,
        pace,
        spanning,
        judge: inner,
    }: &Delay,
    filled: bool,
) -> Piece {
    let Columns { slots, recorded } = columns;
    let columns = format!(
        "Columns {{ slots: {}, recorded: {recorded} }}",
        list(slots, condition)
    );
    let due = match pace.due {
        Some(due) => format!("::core::option::Option::Some({due})"),
        None => "::core::option::Option::None".into(),
    };
    let (name, op) = match filled {
        true => ("SpanDelay", format!("{spanning:?}")),
        false => (
            "Delay",
            format!("Pace {{ due: {due}, length: {} }}", pace.length),
        ),
    };
    let ring = piece(
        format!("Ring<{}, {row_bytes}>", size.length),
        format!("({columns}, {op})"),
    );
    composed(
        name,
        [
            ring,
            sequence(stages.iter().map(late_stage)),
            judge(inner, filled),
        ],
    )
}

fn scope(scope: Scope) -> Piece {
    match scope {
        Scope::First => piece("First", "()"),
        Scope::Always => piece("Always", "()"),
        Scope::Window(component) => piece("Window", format!("{component:?}")),
    }
}

fn stage(stage: &Stage) -> Piece {
    match stage {
        Stage::Gate(op) => piece("And", gate(op)),
        Stage::Past(Past { output, component }, instances) => piece(
            format!("Since<{}>", store(instances)),
            format!("Past {{ output: {output:?}, component: {component:?} }}"),
        ),
    }
}

fn late_stage(stage: &LateStage) -> Piece {
    match stage {
        LateStage::Gate(op) => piece("LateAnd", gate(op)),
        LateStage::Past(op, instances) => {
            piece(format!("LatePast<{}>", store(instances)), late(op))
        }
        LateStage::Future(op) => {
            piece(format!("LateFuture<[usize; {}]>", op.steps.len()), late(op))
        }
    }
}

fn gate(
    Gate {
        output,
        left,
        right,
    }: &Gate,
) -> String {
    let [output, left, right] = [output, left, right].map(condition);
    format!("Gate {{ output: {output}, left: {left}, right: {right} }}")
}

fn late(
    Late {
        output,
        component,
        stay,
        steps,
        settles,
    }: &Late<Vec<Condition>>,
) -> String {
    let (stay, steps) = (condition(stay), list(steps, condition));
    format!(
        "Late {{ output: {output:?}, component: {component:?}, stay: {stay}, steps: {steps}, settles: {settles} }}"
    )
}

fn store(store: &Store) -> String {
    format!("[{}; {}]", location(store), store.locations)
}

fn location(&Store { keep, room, .. }: &Store) -> String {
    match (keep, room) {
        (_, Room::One) => format!("{keep:?}"),
        (Keep::Newest, Room::Two { .. }) => "NewestStretch".into(),
        (_, Room::Two { .. }) => "Ends".into(),
        (_, Room::Bits(bits)) => format!("Bits<u{bits}>"),
        (Keep::Each, Room::Queue(size)) => format!("EachStart<Fifo<{}>>", size.length),
        (_, Room::Queue(size)) => format!("WindowStarts<Fifo<{}>>", size.length),
        (_, Room::Stretches(size)) => {
            let each = keep == Keep::Each;
            format!("Stretches<{each}, Fifo<{}, Stretch<u64>>>", size.length)
        }
    }
}
