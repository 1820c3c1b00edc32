//! `mtl explain`: what the monitor for a requirement is made of, and what it costs.

use crate::args::Explain;
use crate::spec::Source;
use crate::terminal::{self, Failure};
use crate::{Status, step_cost};
use mtl_core::decimal::Decimal;
use mtl_core::plan::{Holder, Memory, Plan, Room, Size};
use mtl_core::syntax::Amount;
use mtl_core::table::{Automata, ComponentId, Condition, Direction};
use mtl_core::text::{counted, shortened, table};
use serde_json::{Value, json};

pub fn explain(args: &Explain) -> Result<Status, Failure> {
    let source = Source::of(&args.common)?;
    let (requirement, tick) = source.resolve(&args.common)?;
    source.warn(&source.spec.tick_warnings(tick));
    let options = args.options(tick)?;
    let automata = requirement.translate();
    let plan = Plan::new(&automata, options);
    let monitor = Monitor {
        automata,
        plan,
        tick,
    };
    match args.common.json {
        true => terminal::print_json(monitor.json())?,
        false => terminal::print(&monitor.text())?,
    };
    Ok(Status::Good)
}

struct Monitor {
    automata: Automata,
    plan: Plan,
    tick: Option<Amount>,
}

impl Monitor {
    fn text(&self) -> String {
        let heading = |names: &[&str]| names.iter().map(ToString::to_string).collect::<Vec<_>>();
        let mut properties = vec![heading(&["property", "demands", "worst delay"])];
        for (conjunct, delay) in self.automata.conjuncts.iter().zip(&self.plan.delays) {
            let demands = shortened(&self.condition(conjunct.condition), 60);
            properties.push(vec![
                shortened(&conjunct.name, 60),
                demands,
                self.delay(*delay),
            ]);
        }
        let mut components = vec![heading(&["component", "looks", "locations", "holds when"])];
        for id in self.components() {
            let locations = self.automata.chain(id).length() + 2;
            let formula = shortened(&self.component(id), 100);
            components.push(vec![
                name(id),
                self.direction(id).into(),
                locations.to_string(),
                formula,
            ]);
        }
        let mut memory = vec![heading(&[
            "memory for",
            "keeps",
            "room",
            "bytes",
            "can overflow",
        ])];
        for piece in self.plan.memory() {
            let (owner, keeps, room) = describe(&piece, self.is_filled());
            memory.push(vec![
                owner,
                keeps.into(),
                room,
                piece.bytes().to_string(),
                overflow(piece.size()),
            ]);
        }
        let tables = [properties, components, memory]
            .into_iter()
            .filter(|rows| rows.len() > 1);
        let tables: String = tables.map(|rows| table(&rows) + "\n").collect();
        let overflow = match self.plan.can_overflow() {
            true => "possible; set `min_gap` or raise `capacity`",
            false => "impossible",
        };
        let causes = step_cost::causes(&self.plan, name);
        let step = match &causes[..] {
            [] => "bounded by the formula alone".into(),
            _ => format!("depends on the trace\n  {}", causes.join("\n  ")),
        };
        format!(
            "{tables}state: about {} bytes on a 32-bit target\noverflow: {overflow}\n\
             worst delay: {}\ncost of a step: {step}\n",
            self.plan.state_bytes(),
            self.delay(self.worst_delay())
        )
    }

    fn json(&self) -> Value {
        // JSON readers round numbers this large, so counts of ticks are strings.
        let exact = |count: Option<u128>| count.map(|it| it.to_string());
        let properties = self.automata.conjuncts.iter().zip(&self.plan.delays).map(|(it, delay)| {
            json!({"name": it.name, "demands": self.condition(it.condition), "worst_delay": exact(*delay)})
        });
        let components = self.components().map(|id| {
            json!({
                "name": name(id),
                "direction": self.direction(id),
                "locations": self.automata.chain(id).length() + 2,
                "formula": self.component(id),
            })
        });
        let memory = self.plan.memory().into_iter().map(|piece| {
            let (owner, keeps, room) = describe(&piece, self.is_filled());
            json!({
                "for": owner,
                "keeps": keeps,
                "room": room,
                "bytes": piece.bytes(),
                "can_overflow": piece.size().is_some_and(Size::can_overflow),
                "needs": exact(piece.size().and_then(|size| size.needed)),
            })
        });
        json!({
            "tick": self.tick.map(|tick| tick.to_string()),
            "properties": properties.collect::<Vec<_>>(),
            "components": components.collect::<Vec<_>>(),
            "memory": memory.collect::<Vec<_>>(),
            "state_bytes": self.plan.state_bytes(),
            "can_overflow": self.plan.can_overflow(),
            "worst_delay": exact(self.worst_delay()),
            "levels": self.is_filled(),
            "step_cost": step_cost::causes(&self.plan, name),
        })
    }

    fn is_filled(&self) -> bool {
        self.plan.filling.is_some()
    }

    fn components(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.automata.components.len() as u32).map(ComponentId)
    }

    fn direction(&self, id: ComponentId) -> &'static str {
        match self.automata.chain(id).direction() {
            Direction::Future => "future",
            Direction::Past => "past",
        }
    }

    fn worst_delay(&self) -> Option<u128> {
        self.plan
            .delays
            .iter()
            .try_fold(0, |worst, delay| Some(worst.max((*delay)?)))
    }

    fn delay(&self, delay: Option<u128>) -> String {
        let Some(ticks) = delay else {
            return "unbounded".into();
        };
        let in_units = self.tick.filter(|_| ticks > 0).and_then(|tick| {
            let number = tick
                .number
                .checked_mul(Decimal::new(ticks.try_into().ok()?, 0))?;
            Some(format!(" ({})", Amount { number, ..tick }))
        });
        format!(
            "{ticks} tick{}{}",
            if ticks == 1 { "" } else { "s" },
            in_units.unwrap_or_default()
        )
    }

    fn component(&self, id: ComponentId) -> String {
        self.automata.list_component(id, &name)
    }

    fn condition(&self, condition: Condition) -> String {
        self.automata.list_condition(condition, &name)
    }
}

fn name(id: ComponentId) -> String {
    format!("#{}", id.0 + 1)
}

/// Whom a piece of memory serves, what it keeps, and in how much room.
fn describe(piece: &Memory, is_filled: bool) -> (String, &'static str, String) {
    let slots = |size: Size| counted(size.length as u64, "slot");
    let (owner, keeps, room, locations) = match piece.holder {
        Holder::Ring(size, _) => {
            let owner = piece
                .conjunct
                .map_or("all".into(), |it| format!("property {}", it + 1));
            let keeps = match is_filled {
                true => "changes that wait for their future",
                false => "events that wait for their future",
            };
            (owner, keeps, slots(size), 1)
        }
        Holder::Component(id, store) => {
            let room = match store.room {
                Room::One => "1 time".into(),
                Room::Bits(bits) => format!("{bits} bits"),
                Room::Two { .. } => "2 times".into(),
                Room::Queue(size) | Room::Stretches(size) => slots(size),
            };
            (name(id), store.describe(), room, store.locations)
        }
    };
    match locations * piece.copies {
        1 => (owner, keeps, room),
        copies => (owner, keeps, format!("{copies} x {room}")),
    }
}

fn overflow(size: Option<Size>) -> String {
    match size
        .filter(|size| size.can_overflow())
        .map(|size| size.needed)
    {
        Some(Some(needed)) => format!("yes: a trace can need {needed} slots"),
        Some(None) => "yes: a trace can need any number of slots".into(),
        None => "no".into(),
    }
}
