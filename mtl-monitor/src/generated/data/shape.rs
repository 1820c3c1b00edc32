//! How wide the arithmetic of a term must be, worked out while compiling.

/// Bounds on a term's values. "`n` bits" means a magnitude of at most `2^n`.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The bits of the numerator.
    pub(super) above: u32,
    /// The bits of the denominator.
    pub(super) below: u32,
    /// The most bits that any step on the way needs.
    pub(super) widest: u32,
    /// Whether a variable in it is a float.
    pub(super) has_float: bool,
    /// Whether a variable in it has values that are no `f32`.
    pub(super) needs_double: bool,
    /// Whether each `%`, `&` and `>>` in it can be computed in `i128`, apart from any floats.
    pub(super) mixes_with_floats: bool,
}

const fn max(a: u32, b: u32) -> u32 {
    if a > b { a } else { b }
}

/// The most bits that a signed integer of this width is sure to hold.
pub const fn room(width: u32) -> u32 {
    width - 2
}

impl Shape {
    pub(super) const fn integer(above: u32, below: u32) -> Self {
        Self {
            above,
            below,
            widest: max(above, below),
            has_float: false,
            needs_double: false,
            mixes_with_floats: true,
        }
    }

    /// The result of an operation on the two, which has these bits.
    pub(super) const fn with(self, other: Self, above: u32, below: u32) -> Self {
        Self {
            above,
            below,
            widest: max(max(self.widest, other.widest), max(above, below)),
            has_float: self.has_float || other.has_float,
            needs_double: self.needs_double || other.needs_double,
            mixes_with_floats: self.mixes_with_floats && other.mixes_with_floats,
        }
    }

    /// The bits of either numerator, over the common denominator.
    pub(super) const fn crossed(self, other: Self) -> u32 {
        max(self.above + other.below, other.above + self.below)
    }

    pub(super) const fn sum(self, other: Self) -> Self {
        self.with(other, self.crossed(other) + 1, self.below + other.below)
    }

    pub(super) const fn product(self, other: Self) -> Self {
        self.with(other, self.above + other.above, self.below + other.below)
    }

    pub(super) const fn quotient(self, other: Self) -> Self {
        self.with(other, self.above + other.below, self.below + other.above)
    }

    /// Comparing the two, and keeping one.
    pub(super) const fn either(self, other: Self) -> Self {
        let mut shape = self.with(
            other,
            max(self.above, other.above),
            max(self.below, other.below),
        );
        shape.widest = max(shape.widest, self.crossed(other));
        shape
    }

    pub(super) const fn bitwise(self, other: Self) -> Self {
        let mut shape = self.with(other, max(self.above, other.above), 0);
        shape.mixes_with_floats = !shape.has_float && shape.widest <= room(128);
        shape
    }
}
