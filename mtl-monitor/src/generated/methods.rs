//! What every generated monitor has, whatever its formula. The methods are inherent, so that
//! users import no trait; the documentation of each is on [`Monitor`](crate::Monitor).
//!
//! A further inherent method could clash with one that a user has written for the type, so later
//! calls come in traits of their own.

/// Expects the names of [`super`] in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_methods {
    ($name:ident, $shown:literal, $atoms:literal, $formula:expr, $can_overflow:literal, $tables:expr $(, $tick:expr)?) => {
        // A constant of the user's would turn a parameter of the same name into a pattern.
        $crate::__mtl_shadow!(time now holds f property conjunct conjuncts serializer deserializer);

        #[allow(dead_code)]
        impl $name {
            /// Whether some trace that keeps to `min_gap` fills a queue.
            pub const CAN_OVERFLOW: bool = $can_overflow;
            /// The automata that this monitor runs.
            pub const TABLES: &'static Tables = $tables;
            $(
                /// The length of a tick.
                pub const TICK: Tick = $tick;
            )?

            /// A monitor before the first event.
            #[inline]
            #[must_use]
            pub const fn new() -> Self {
                Self(Machine::INITIAL)
            }

            /// Promises that no event earlier than `now` will come.
            #[inline]
            pub fn advance(&mut self, now: u64) -> ::core::result::Result<Verdict, Error> {
                self.0.advance(now)
            }

            /// The earliest time at which `advance` could find a violation.
            #[inline]
            pub fn next_deadline(&self) -> ::core::option::Option<u64> {
                self.0.next_deadline()
            }

            /// Ends the trace, and gives its verdict.
            #[inline]
            pub fn finish(&mut self) -> ::core::result::Result<Verdict, Error> {
                self.0.finish()
            }

            /// The verdict so far.
            #[inline]
            pub fn verdict(&self) -> ::core::result::Result<Verdict, Error> {
                self.0.engine.verdict()
            }

            /// The latest violation.
            #[inline]
            pub fn violation(&self) -> ::core::option::Option<Violation> {
                self.0.engine.violation()
            }

            /// How many violations there were. The count wraps.
            #[inline]
            pub fn violations(&self) -> u32 {
                self.0.engine.violations()
            }

            /// The name of the property, or the text of the conjunct, that was violated last.
            #[inline]
            pub fn violated(&self) -> ::core::option::Option<&'static str> {
                Monitor::violated(self)
            }

            /// [`Self::CAN_OVERFLOW`], for a monitor whose type has no name.
            #[inline]
            pub const fn can_overflow(&self) -> bool {
                Self::CAN_OVERFLOW
            }

            /// Starts again.
            #[inline]
            pub fn reset(&mut self) {
                self.0.reset();
            }
        }

        impl Sealed for $name {}

        impl Monitor for $name {
            const TABLES: &'static Tables = Self::TABLES;
            const FORMULA: &'static str = $formula;
            const CAN_OVERFLOW: bool = Self::CAN_OVERFLOW;
            $(const KNOWN_TICK: ::core::option::Option<Tick> = ::core::option::Option::Some($tick);)?

            #[inline]
            fn step_atoms(&mut self, time: u64, holds: impl ::core::ops::FnMut(usize) -> bool) -> ::core::result::Result<Verdict, Error> {
                self.0.step::<$atoms>(time, ::core::array::from_fn(holds))
            }

            #[inline]
            fn step_with_fillers(&mut self, time: u64, mut holds: impl ::core::ops::FnMut(usize) -> [bool; 3]) -> ::core::result::Result<Verdict, Error> {
                let __all: [_; $atoms] = ::core::array::from_fn(&mut holds);
                let [__report, __first, __later] = [0, 1, 2].map(|__at| __all.map(|__atom| __atom[__at]));
                self.0.step_with_fillers(time, __report, __first, __later)
            }

            #[inline]
            fn advance(&mut self, now: u64) -> ::core::result::Result<Verdict, Error> {
                self.advance(now)
            }

            #[inline]
            fn next_deadline(&self) -> ::core::option::Option<u64> {
                self.next_deadline()
            }

            #[inline]
            fn finish(&mut self) -> ::core::result::Result<Verdict, Error> {
                self.finish()
            }

            #[inline]
            fn verdict(&self) -> ::core::result::Result<Verdict, Error> {
                self.verdict()
            }

            #[inline]
            fn violation(&self) -> ::core::option::Option<Violation> {
                self.violation()
            }

            #[inline]
            fn violations(&self) -> u32 {
                self.violations()
            }

            #[inline]
            fn reset(&mut self) {
                self.reset();
            }
        }

        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl ::core::clone::Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.0.engine.describe($shown, f)
            }
        }

        __mtl_serde!($name);
    };
}

/// Hides any constants with these names behind functions, which are no patterns.
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_shadow {
    ($($name:ident)*) => {$(
        #[allow(dead_code)]
        fn $name() {}
    )*};
}

/// Expects the names of [`super`] in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_properties {
    ($name:ident, $property:ident, $($variant:ident)*) => {
        /// The properties of a monitor.
        #[derive(
            ::core::clone::Clone,
            ::core::marker::Copy,
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::core::cmp::Eq,
            ::core::hash::Hash,
        )]
        pub enum $property {
            $(#[doc = "A property."] $variant),*
        }

        impl Sealed for $property {}

        impl Property for $property {
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            #[inline]
            fn index(self) -> usize {
                self as usize
            }

            #[inline]
            fn name(self) -> &'static str {
                let conjuncts = const { $name::TABLES.conjuncts };
                conjuncts.get(self as usize).map_or("", |conjunct| conjunct.name)
            }
        }

        impl Properties for $name {
            type Property = $property;

            #[inline]
            fn status(&self, property: $property) -> ::core::result::Result<Verdict, Error> {
                self.0.engine.status(property as usize)
            }

            #[inline]
            fn take_failed(&mut self) -> ::core::option::Option<$property> {
                <$property as Property>::ALL.get(self.0.engine.take_failed()?).copied()
            }

            #[inline]
            fn reset_property(&mut self, property: $property) -> ::core::result::Result<(), Error> {
                self.0.restart(property as usize)
            }
        }
    };
}

/// The calls that the option `recorder` adds. Expects the names of [`super`] in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_recorder {
    ($name:ident) => {
        #[allow(dead_code)]
        impl $name {
            /// What the flight recorder holds, for `mtl run`.
            #[inline]
            pub fn dump(&self) -> Dump<'_> {
                self.0.dump()
            }

            /// Empties the flight recorder, and thaws it.
            #[inline]
            pub fn restart_recorder(&mut self) {
                self.0.restart_recorder();
            }
        }
    };
}

/// Expects the names of [`super`] in scope.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_serde {
    ($name:ident) => {
        impl $crate::__private::serde::Serialize for $name {
            fn serialize<__S>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error>
            where
                __S: $crate::__private::serde::Serializer,
            {
                self.0.serialize(serializer)
            }
        }

        impl<'de> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<__D>(deserializer: __D) -> ::core::result::Result<Self, __D::Error>
            where
                __D: $crate::__private::serde::Deserializer<'de>,
            {
                Machine::deserialize(deserializer).map(Self)
            }
        }
    };
}

/// Without the `serde` feature there is nothing to add.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __mtl_serde {
    ($name:ident) => {};
}
