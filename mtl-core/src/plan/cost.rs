//! What a plan costs in memory, and whether that can run out.

use super::{Judge, Keep, LateStage, Plan, Room, Size, Stage, Store};
use crate::table::ComponentId;

/// What a piece of memory holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// The instances of a component.
    Component(ComponentId, Store),
    /// Events that wait for their future, with the bytes of each one's values.
    Ring(Size, usize),
}

/// A piece of a monitor's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Memory {
    /// The conjunct that it serves, unless all share it.
    pub conjunct: Option<usize>,
    /// What it holds.
    pub holder: Holder,
    /// How often it exists: once for each combination of the assumptions before it.
    pub copies: usize,
}

/// Sizes on a 32-bit target.
const TIME: usize = 8;
const WORD: usize = 4;
const OPTIONAL_TIME: usize = TIME + WORD;
const QUEUE_HEAD: usize = 2 * WORD;
/// The clock, the record of violations and the flags.
const ENGINE: usize = 36;

impl Memory {
    /// The size of its queue, if it has one.
    pub fn size(&self) -> Option<Size> {
        match self.holder {
            Holder::Component(
                _,
                Store {
                    room: Room::Queue(size) | Room::Stretches(size),
                    ..
                },
            )
            | Holder::Ring(size, _) => Some(size),
            Holder::Component(..) => None,
        }
    }

    /// The bytes of all its copies on a 32-bit target.
    pub fn bytes(&self) -> usize {
        let queue =
            |size: Size, entry: usize| size.length.saturating_mul(entry).saturating_add(QUEUE_HEAD);
        self.copies.saturating_mul(match self.holder {
            Holder::Ring(size, row) => queue(size, TIME + row.next_multiple_of(WORD)),
            Holder::Component(_, store) => {
                store.locations
                    * match store.room {
                        Room::One => OPTIONAL_TIME,
                        Room::Bits(bits) => TIME + bits as usize / 8,
                        Room::Two { .. } => TIME + OPTIONAL_TIME,
                        Room::Queue(size) => queue(size, TIME),
                        Room::Stretches(size) => queue(size, 2 * TIME),
                    }
            }
        })
    }
}

impl Store {
    /// What it keeps, in words.
    pub fn describe(self) -> &'static str {
        match (self.keep, self.room) {
            (Keep::Newest, Room::Two { .. }) => "the newest stretch of instances",
            (_, Room::Two { .. }) => "the oldest instance and the newest",
            (Keep::Oldest, _) => "the oldest instance",
            (Keep::Newest, _) => "the newest instance",
            (Keep::Windows, _) => "merged windows",
            (Keep::Each, Room::Stretches(_)) => "each stretch of instances",
            (Keep::Each, _) => "an instance for each start time",
        }
    }
}

impl Plan {
    /// The instances and rings of the monitor.
    pub fn memory(&self) -> Vec<Memory> {
        self.survey().pieces
    }

    /// Whether some trace that keeps to `min_gap` fills a queue.
    pub fn can_overflow(&self) -> bool {
        self.memory()
            .iter()
            .filter_map(Memory::size)
            .any(Size::can_overflow)
    }

    /// About how many bytes the monitor takes on a 32-bit target. `size_of` tells exactly.
    pub fn state_bytes(&self) -> usize {
        let survey = self.survey();
        survey
            .pieces
            .iter()
            .map(Memory::bytes)
            .fold(survey.other_bytes, usize::saturating_add)
    }

    fn survey(&self) -> Survey {
        // A lone conjunct needs no status of its own, and others need a byte each.
        let statuses = match self.conjuncts.len() {
            1 => 0,
            count => count.next_multiple_of(WORD),
        };
        let mut survey = Survey {
            pieces: Vec::new(),
            other_bytes: ENGINE + statuses,
            conjunct: None,
        };
        if let Some(filling) = self.filling {
            let bytes = 1 + (filling.atoms as usize).div_ceil(4);
            survey.other_bytes += bytes.next_multiple_of(WORD);
        }
        survey.stages(&self.stages, 1);
        for (conjunct, judge) in self.conjuncts.iter().enumerate() {
            survey.conjunct = Some(conjunct);
            survey.judge(judge, 1);
        }
        survey
    }
}

struct Survey {
    pieces: Vec<Memory>,
    other_bytes: usize,
    conjunct: Option<usize>,
}

impl Survey {
    fn add(&mut self, holder: Holder, copies: usize) {
        self.pieces.push(Memory {
            conjunct: self.conjunct,
            holder,
            copies,
        });
    }

    fn stages(&mut self, stages: &[Stage], copies: usize) {
        for stage in stages {
            if let Stage::Past(past, store) = stage {
                self.add(Holder::Component(past.component, *store), copies);
            }
        }
    }

    fn judge(&mut self, judge: &Judge, mut copies: usize) {
        let own_bytes = match judge {
            Judge::Never(scope, _) => scope_bytes(*scope),
            Judge::Obligations(scope, obligation, store) => {
                self.add(Holder::Component(obligation.component, *store), copies);
                scope_bytes(*scope)
            }
            Judge::All(_) => 0,
            Judge::Not(_) => OPTIONAL_TIME,
            Judge::Then(stages, _) => {
                self.stages(stages, copies);
                0
            }
            Judge::Assume(..) => {
                copies *= 2;
                OPTIONAL_TIME
            }
            Judge::Delay(delay) => {
                self.add(Holder::Ring(delay.size, delay.row_bytes), copies);
                delay
                    .stages
                    .iter()
                    .map(|stage| WORD * self.cursors(stage, copies))
                    .sum()
            }
        };
        self.other_bytes += own_bytes * copies;
        judge
            .inner()
            .iter()
            .for_each(|inner| self.judge(inner, copies));
    }

    fn cursors(&mut self, stage: &LateStage, copies: usize) -> usize {
        match stage {
            LateStage::Gate(_) => 1,
            LateStage::Past(past, store) => {
                self.add(Holder::Component(past.component, *store), copies);
                1
            }
            LateStage::Future(future) => 1 + future.steps.len(),
        }
    }
}

fn scope_bytes(scope: super::Scope) -> usize {
    match scope {
        super::Scope::Always => 0,
        super::Scope::First => WORD,
        super::Scope::Window(_) => OPTIONAL_TIME,
    }
}
