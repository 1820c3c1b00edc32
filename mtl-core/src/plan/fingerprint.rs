//! Tells the saved states of one monitor from those of any other.
//!
//! The fingerprint is a checksum of the formula, the tick and a description of the state's layout,
//! such as `Then<(), Obligations<Always, [Oldest; 1]>>`. Its tags are stored data, not names of
//! types: they stay as they are when the runtime is renamed or rearranged.
//!
//! To give some formulas a new piece of state:
//!
//! 1. Here, give the piece a new tag, but for each older [`Format`] describe the piece that those
//!    formulas had then.
//! 2. In the runtime's `persist.rs`, let its `load` read that older piece's words.

use super::{Format, Judge, Keep, LateStage, Plan, Room, Scope, Size, Stage, Store};
use crate::checksum::Checksum;

impl Plan {
    /// What a state of this format carries if it belongs to this monitor. `tick` is the length of
    /// a tick in seconds, as a fraction.
    pub fn fingerprint(&self, formula: &str, tick: Option<(u64, u64)>, format: Format) -> u64 {
        // The spacing in a Rust expression is the compiler's, and changes with it.
        let unspaced: String = formula.split_whitespace().collect();
        let (above, below) = tick.unwrap_or_default();
        let layout = Layout { format }.plan(self);
        let filled = if self.filling.is_some() {
            "Filled "
        } else {
            ""
        };
        let mut checksum = Checksum::EMPTY;
        checksum.add(format!("{unspaced}\n{above}/{below}\n{filled}{layout}").as_bytes());
        checksum.value()
    }
}

/// Describes each piece as a format lays it out.
struct Layout {
    format: Format,
}

impl Layout {
    fn plan(&self, plan: &Plan) -> String {
        let (stages, judges) = (self.stages(&plan.stages), &plan.conjuncts);
        if let [only] = &judges[..] {
            return format!("Then<{stages}, {}>", self.judge(only));
        }
        let named = sequence(judges, &|judge| format!("Named<{}>", self.judge(judge)));
        match self.format {
            Format::One => format!("Then<{stages}, {named}>"),
            Format::Two => format!("Properties<{stages}, {named}>"),
        }
    }

    fn judge(&self, judge: &Judge) -> String {
        match judge {
            Judge::Never(within, _) => format!("Never<{}>", scope(*within)),
            Judge::Obligations(within, _, store) => {
                format!("Obligations<{}, {}>", scope(*within), self.store(store))
            }
            Judge::All(judges) => sequence(judges, &|judge| self.judge(judge)),
            Judge::Not(inner) => format!("Not<{}>", self.judge(inner)),
            Judge::Then(stages, inner) => {
                format!("Then<{}, {}>", self.stages(stages), self.judge(inner))
            }
            Judge::Assume(_, inner) => format!("Assume<{}>", self.judge(inner)),
            Judge::Delay(delay) => format!(
                "Delay<Ring<{}, {}>, {}, {}>",
                delay.size.length,
                delay.row_bytes,
                sequence(&delay.stages, &|stage| self.late_stage(stage)),
                self.judge(&delay.judge)
            ),
        }
    }

    fn stages(&self, stages: &[Stage]) -> String {
        sequence(stages, &|stage| match stage {
            Stage::Gate(_) => "And".into(),
            Stage::Past(_, store) => format!("Since<{}>", self.store(store)),
        })
    }

    fn late_stage(&self, stage: &LateStage) -> String {
        match stage {
            LateStage::Gate(_) => "LateAnd".into(),
            LateStage::Past(_, store) => format!("LatePast<{}>", self.store(store)),
            LateStage::Future(future) => format!("LateFuture<[usize; {}]>", future.steps.len()),
        }
    }

    fn store(&self, store: &Store) -> String {
        let rule = match store.keep {
            Keep::Oldest => "Oldest",
            Keep::Newest => "Newest",
            Keep::Windows => "Windows",
            Keep::Each => "Each",
        };
        let queue = |size: Size| format!("{rule}<Fifo<{}>>", size.length);
        let location = match store.room {
            Room::One => rule.into(),
            Room::Bits(bits) => format!("Bits<u{bits}>"),
            Room::Two {
                replaces: Some(size),
            } if self.format == Format::One => queue(size),
            Room::Two { .. } => format!("{rule}<Two>"),
            Room::Queue(size) => queue(size),
            Room::Stretches(size) => format!("{rule}<Stretches<{}>>", size.length),
        };
        format!("[{location}; {}]", store.locations)
    }
}

fn scope(scope: Scope) -> &'static str {
    match scope {
        Scope::First => "First",
        Scope::Always => "Always",
        Scope::Window(_) => "Window",
    }
}

/// A list is described as a pair of its halves.
fn sequence<Piece>(pieces: &[Piece], describe: &impl Fn(&Piece) -> String) -> String {
    match pieces {
        [] => "()".into(),
        [only] => describe(only),
        _ => {
            let (first, second) = pieces.split_at(pieces.len() / 2);
            let [first, second] = [first, second].map(|half| sequence(half, describe));
            format!("({first}, {second})")
        }
    }
}
