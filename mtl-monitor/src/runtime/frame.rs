//! What passes between the pieces of a monitor during one call.

use super::{Ages, Calibration, Time};
use mtl_core::table::{Chain, Component, ComponentId, Condition, Direction, Edge, EdgeId, NodeId};

/// The next thing that a stream of events says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input<T> {
    /// An event, whose values are in the [`Frame`].
    Event(T),
    /// No event earlier than this will come.
    Quiet(T),
    /// No event will come. The time is the last one given.
    End(T),
}

impl<T: Copy> Input<T> {
    /// The time that it speaks of.
    #[inline(always)]
    pub fn time(self) -> T {
        let (Self::Event(time) | Self::Quiet(time) | Self::End(time)) = self;
        time
    }
}

/// The tables, and the values of the slots at one event.
pub struct Frame<'a> {
    /// The tables' components.
    pub components: &'a [Component],
    /// The tables' edges.
    pub edges: &'a [Edge],
    /// The bounds that are not those of the edges.
    pub calibration: Calibration<'a>,
    /// How many units of time make a tick of the tables.
    pub scale: u64,
    /// How many slots an event has.
    pub slots: usize,
    /// This event's slots, then room for those of the events that leave each nested delay.
    pub values: &'a mut [bool],
    /// Whether a ring may leave for later calls what is not due yet.
    pub paced: bool,
    /// Whether the trace has an event at every tick. The fields below matter only then.
    pub filled: bool,
    /// Whether this event also stands for equal ones at every tick since the previous.
    pub gap: bool,
    /// For how many more ticks of equal events no piece would change its output.
    pub steady: u64,
}

impl<'a> Frame<'a> {
    /// As `steady`: there is no limit.
    pub const FOR_EVER: u64 = u64::MAX;

    /// Notes that an output can first differ this many ticks from now, if ever.
    #[inline(always)]
    pub(super) fn changes_in<T: Time>(&mut self, ticks: Option<T>) {
        if let Some(ticks) = ticks {
            let lasts = ticks.to_u64().unwrap_or(u64::MAX).saturating_sub(1);
            self.steady = self.steady.min(lasts);
        }
    }

    /// A component's guard, and whether its own event counts.
    #[inline(always)]
    pub(super) fn timing<T: Time>(&self, id: ComponentId) -> (Ages<T>, bool) {
        (self.ages(id), self.chain(id).starred())
    }

    #[inline(always)]
    pub(super) fn holds(&self, condition: Condition) -> bool {
        let at = condition.node.index();
        (at == 0 || matches!(self.values.get(at), Some(true))) != condition.negated
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: NodeId, value: bool) {
        if let Some(slot) = self.values.get_mut(slot.index()) {
            *slot = value;
        }
    }

    /// Atom `n` has slot `n + 1`.
    #[inline(always)]
    pub(super) fn set_atoms(&mut self, atoms: &[bool]) {
        if let Some(slots) = self.values.get_mut(1..atoms.len().wrapping_add(1)) {
            slots.copy_from_slice(atoms);
        }
    }

    #[inline(always)]
    pub(super) fn chain(&self, id: ComponentId) -> Chain<'a> {
        const MISSING: Component = Component {
            direction: Direction::Future,
            starred: false,
            first_edge: EdgeId(0),
            edge_count: 0,
        };
        Chain::new(
            *self.components.get(id.index()).unwrap_or(&MISSING),
            self.edges,
        )
    }

    #[inline(always)]
    pub(super) fn ages<T: Time>(&self, id: ComponentId) -> Ages<T> {
        Ages::of(
            self.calibration.guard(id, self.chain(id).guard()),
            self.scale,
        )
    }

    /// The frame for the events that leave a delay, which must not overwrite this one's values.
    #[inline(always)]
    pub(super) fn behind_delay(&mut self) -> Frame<'_> {
        Frame {
            values: self.values.get_mut(self.slots..).unwrap_or_default(),
            // The outer ring cannot tell that an inner one has work left.
            paced: false,
            ..*self
        }
    }
}
