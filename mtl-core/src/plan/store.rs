//! Which instances of a component a monitor keeps, and how many that can be.

use super::op::Obligation;
use super::split::Planner;
use super::{Options, Size, filling};
use crate::table::{Chain, ComponentId, Condition, Interval, Node};

/// Which of the instances in one location can still matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// The oldest dominates the rest.
    Oldest,
    /// The newest dominates the rest.
    Newest,
    /// Only the union of their windows matters.
    Windows,
    /// Each one that is too young to accept, and the oldest of the others.
    Each,
}

/// How the instances in one location are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// One start time.
    One,
    /// The two ends of a stretch of start times.
    Two {
        /// The queue that saved states of format 1 have in its place.
        replaces: Option<Size>,
    },
    /// A bit for each age, in a word of this many bits.
    Bits(u32),
    /// A queue of start times.
    Queue(Size),
    /// A queue of stretches of start times, on a filled trace.
    Stretches(Size),
}

/// The instances of one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    /// The number of waiting locations.
    pub locations: usize,
    /// The rule for each.
    pub keep: Keep,
    /// The room for each.
    pub room: Room,
}

/// The least age that is late enough, and the least that is too late.
pub(super) fn ages(guard: Interval) -> (u128, Option<u128>) {
    let first = u128::from(guard.low.bound) + u128::from(guard.low.open);
    let late = (guard.high).map(|high| u128::from(high.bound) + u128::from(!high.open));
    (first, late)
}

/// What is asked of the instances of a component.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Asked {
    /// Whether any accepts, as the value of a past component.
    Value,
    /// That none accepts.
    NoneAccepts,
    /// That each accepts.
    EachAccepts,
}

impl Planner<'_> {
    pub fn past_store(&self, component: ComponentId) -> Store {
        let chain = self.circuit.chain(component);
        self.store(chain, chain.step(0), Asked::Value)
    }

    pub fn obligation_store(&self, obligation: Obligation) -> Store {
        let asked = match obligation.must_accept {
            true => Asked::EachAccepts,
            false => Asked::NoneAccepts,
        };
        let chain = self.circuit.chain(obligation.component);
        self.store(chain, obligation.trigger, asked)
    }

    /// An instance starts at each event where `starter` holds.
    fn store(&self, chain: Chain, starter: Condition, asked: Asked) -> Store {
        let (first, late) = ages(chain.guard());
        let (keep, room) = match late {
            Some(late) if first > 0 && chain.stay() != Condition::FALSE => {
                self.two_sided(chain, starter, asked, (first, late))
            }
            _ => one_sided(chain, asked, self.options),
        };
        Store {
            locations: chain.length(),
            keep,
            room,
        }
    }

    fn two_sided(
        &self,
        chain: Chain,
        starter: Condition,
        asked: Asked,
        (first, late): (u128, u128),
    ) -> (Keep, Room) {
        let options = self.options;
        let entries_in = |ticks| match options.levels {
            true => self.stretches_in(ticks, starter),
            false => options.events_in(ticks).unwrap_or(ticks),
        };
        let (keep, needed) = match asked {
            Asked::EachAccepts => (Keep::Each, entries_in(first) + 1),
            // Of three entries in a row, the outer two are more than a window's width apart.
            _ => (Keep::Windows, 2 * ((late - 1) / (late - first + 1)) + 2),
        };
        let needed = Some(needed.min(entries_in(late)));
        let ends_others = |condition| self.circuit.exclude_each_other(condition, chain.stay());
        // If each start ends the earlier instances, there is only one. If each step does, it
        // decides all at once, and all accept when the oldest and the newest do.
        let ends_suffice =
            || ends_others(starter) || (asked == Asked::EachAccepts && ends_others(chain.step(0)));
        let queue = options.size(needed);
        let room = match late {
            _ if options.levels && ends_suffice() => Room::Two { replaces: None },
            _ if options.levels => Room::Stretches(options.size_in_stretches(needed)),
            ..=32 => Room::Bits(32),
            33..=64 => Room::Bits(64),
            _ if (keep == Keep::Each || queue.can_overflow()) && ends_suffice() => Room::Two {
                replaces: Some(queue),
            },
            _ => Room::Queue(queue),
        };
        (keep, room)
    }

    /// The most stretches of events with `starter` that meet this many consecutive ticks.
    fn stretches_in(&self, ticks: u128, starter: Condition) -> u128 {
        let circuit = &self.circuit;
        let is_component = |&node: &_| matches!(circuit.node(node), Node::Component(_));
        // Atoms alone change at a report and just after it, which starts one stretch at most.
        let follows_reports = !circuit.cone([starter], |_| true).iter().any(is_component)
            && !filling::reads_previous(circuit.automata);
        let reports = self.options.events_in(ticks).filter(|_| follows_reports);
        ticks
            .div_ceil(2)
            .min(reports.map_or(u128::MAX, |it| it + 2))
    }
}

/// With no lower bound the oldest expires first, and the newest last. With no upper bound the
/// oldest is late enough first, and the newest last. `X` and `Y` have one instance.
fn one_sided(chain: Chain, asked: Asked, options: Options) -> (Keep, Room) {
    let (first, _) = ages(chain.guard());
    let keep = match (asked == Asked::EachAccepts) == (first == 0) {
        true => Keep::Oldest,
        false => Keep::Newest,
    };
    // To count consecutive failures as one, an obligation must know where its stretch ends. A
    // bounded response need not, since its answer ends every instance.
    let is_response = asked == Asked::EachAccepts && first == 0;
    match options.levels && asked != Asked::Value && !is_response {
        true => (keep, Room::Two { replaces: None }),
        false => (keep, Room::One),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Holder, Plan};

    /// What is kept for the one component under an outer `G`, and in how many entries at most.
    fn kept(body: &str, options: Options) -> (Keep, Option<u128>) {
        let automata = crate::translate(&format!("G({body})").parse().unwrap());
        let memory = Plan::new(&automata, options).memory();
        let Holder::Component(_, store) = memory[0].holder else {
            panic!("{body} has a ring");
        };
        (store.keep, memory[0].size().and_then(|size| size.needed))
    }

    #[test]
    fn a_one_sided_interval_keeps_the_instance_that_decides() {
        for (body, keep) in [
            ("p -> F[<=100] q", Keep::Oldest),
            ("p -> F[>=100] q", Keep::Newest),
            ("p -> G[<=100] q", Keep::Newest),
            ("p -> G[>=100] q", Keep::Oldest),
            ("p -> O[<=100] q", Keep::Newest),
        ] {
            assert_eq!(kept(body, Options::default()), (keep, None), "{body}");
        }
    }

    #[test]
    fn a_two_sided_interval_needs_a_queue_unless_an_answer_ends_every_instance() {
        let plain = Options::default();
        assert_eq!(kept("p -> O[100, 200] q", plain), (Keep::Windows, Some(4)));
        let response = "p -> F[100, 200] q";
        assert_eq!(kept(response, plain), (Keep::Each, Some(101)));
        assert_eq!(kept(response, plain.min_gap(10)), (Keep::Each, Some(11)));
        assert_eq!(kept(response, plain.levels()), (Keep::Each, Some(51)));
        assert_eq!(kept("p -> !q U[100, 200] q", plain), (Keep::Each, None));
    }
}
