//! Hardware counters that wrap.

/// Widens a counter of `BITS` bits, which counts up and wraps, to 64 bits.
///
/// It must see a reading before the counter has gone all the way round since the last one. A
/// lap that it misses is lost.
///
/// ```
/// let mut clock = mtl_monitor::WrappingCounter::<16>::new();
/// assert_eq!(clock.widen(65_530u16), 65_530);
/// assert_eq!(clock.widen(4u16), 65_540);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct WrappingCounter<const BITS: u32> {
    ticks: u64,
}

impl<const BITS: u32> WrappingCounter<BITS> {
    const MASK: u32 = {
        assert!(BITS >= 1 && BITS <= 32, "a counter has 1 to 32 bits");
        u32::MAX >> (32 - BITS)
    };

    /// Before the first reading.
    pub const fn new() -> Self {
        Self { ticks: 0 }
    }

    /// The ticks at this reading, of which only the low `BITS` count.
    #[inline]
    pub fn widen(&mut self, reading: impl Into<u32>) -> u64 {
        let elapsed = reading.into().wrapping_sub(self.ticks as u32) & Self::MASK;
        self.ticks = self.ticks.saturating_add(elapsed.into());
        self.ticks
    }
}
