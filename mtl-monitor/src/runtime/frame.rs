//! What passes between the pieces of a monitor during one call.

use super::{Ages, Time};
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
    /// How many units of time make a tick of the tables.
    pub scale: u64,
    /// How many slots an event has.
    pub slots: usize,
    /// This event's slots, then room for those of the events that leave each nested delay.
    pub values: &'a mut [bool],
}

impl<'a> Frame<'a> {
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
        Ages::of(self.chain(id).guard(), self.scale)
    }

    /// The frame for the events that leave a delay, which must not overwrite this one's values.
    #[inline(always)]
    pub(super) fn behind_delay(&mut self) -> Frame<'_> {
        Frame {
            values: self.values.get_mut(self.slots..).unwrap_or_default(),
            ..*self
        }
    }
}
