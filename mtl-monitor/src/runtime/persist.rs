//! The state of each piece as a list of words.
//!
//! Stored states hold these words in this order, so a released [`Format`] never changes. A piece
//! whose words differ from those of an older format writes its own `load`, which migrates them: it
//! asks [`Source::format`] which words to expect. `mtl_core::plan`'s `fingerprint.rs` must then
//! describe the older piece for that format.

use super::engine::Phase;
use super::instances::One;
use super::late::Cursor;
use super::levels::OneStretch;
use super::scope::Life;
use super::{
    Ages, Always, And, Assume, Bits, Delay, Engine, Fifo, Filler, First, Initial, Instances,
    LateAnd, LateFuture, LatePast, LevelNever, LevelObligations, Member, Never, Not, Obligations,
    Queue, Response, Root, Shared, SideBySide, Since, SpanDelay, SpanRing, Stamp, Starts, Status,
    Stretch, Stretches, Then, ViolationRecord, Window, assume::World,
};
use crate::Verdict;
use mtl_core::plan::Format;

/// Takes the next word.
pub type Sink<'a> = dyn FnMut(u64) + 'a;

/// The words of a saved state.
pub struct Source<'a> {
    /// How they are laid out.
    pub format: Format,
    words: &'a mut dyn FnMut() -> Option<u64>,
}

impl<'a> Source<'a> {
    /// Reads from `words`, which gives the next one if there is one.
    pub fn new(format: Format, words: &'a mut dyn FnMut() -> Option<u64>) -> Self {
        Self { format, words }
    }

    fn word(&mut self) -> Option<u64> {
        (self.words)()
    }
}

/// State that can be saved.
pub trait Persist {
    /// Writes the words.
    fn save(&self, sink: &mut Sink);
    /// Reads them into the initial state, unless they cannot be a state of this type.
    fn load(&mut self, source: &mut Source) -> Option<()>;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Persist for $number {
            fn save(&self, sink: &mut Sink) {
                sink(*self as u64);
            }

            fn load(&mut self, source: &mut Source) -> Option<()> {
                *self = Self::try_from(source.word()?).ok()?;
                Some(())
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize);

/// Types whose values are stored as their positions in a list.
macro_rules! choices {
    ($($choice:ty: $values:expr;)*) => {$(
        impl Persist for $choice {
            fn save(&self, sink: &mut Sink) {
                $values.iter().take_while(|value| *value != self).count().save(sink);
            }

            fn load(&mut self, source: &mut Source) -> Option<()> {
                *self = *$values.get(loaded::<usize>(source)?)?;
                Some(())
            }
        }
    )*};
}

choices! {
    bool: [false, true];
    Phase: [Phase::Open, Phase::Finished, Phase::Overflowed, Phase::FinishedOverflowed];
}

/// Types that are stored field by field.
macro_rules! records {
    ($([$($generics:tt)*] $record:ty { $($field:tt),* })*) => {$(
        #[allow(unused_variables)]
        impl<$($generics)*> Persist for $record {
            fn save(&self, sink: &mut Sink) {
                $(self.$field.save(sink);)*
            }

            fn load(&mut self, source: &mut Source) -> Option<()> {
                $(self.$field.load(source)?;)*
                Some(())
            }
        }
    )*};
}

records! {
    [] () {}
    [] Always {}
    [] And {}
    [] Cursor { row }
    [] First { seen }
    [] LateAnd { cursor }
    [] Window { life }
    [A: Persist, B: Persist] (A, B) { 0, 1 }
    [J: Persist] Assume<J> { worlds }
    [Word: Persist + Copy] Bits<Word> { bits, at }
    [Q: Persist, S: Persist, J: Persist] Delay<Q, S, J> { rows, stages, judge }
    [Bits: Persist] Filler<Bits> { atoms, flags }
    [Searches: Persist] LateFuture<Searches> { cursor, searches }
    [R: Persist] LatePast<R> { cursor, since }
    [S: Persist] LevelNever<S> { scope, failing }
    [S: Persist, I: Persist] LevelObligations<S, I> { scope, instances, triggered, failing }
    [const PROPERTY: usize, J: Persist] Member<PROPERTY, J> { judge }
    [S: Persist] Never<S> { scope }
    [J: Persist] Not<J> { life, inner }
    [S: Persist, R: Persist] Obligations<S, R> { scope, runs }
    [S: Persist] Response<S> { scope, start, waiting, triggered, failing }
    [const NEWEST: bool] One<NEWEST, u64> { present, start }
    [S: Persist] Shared<S> { stage }
    [S: Persist, M: Persist, List: Persist] SideBySide<S, M, List> { stages, members, statuses }
    [R: Persist] Since<R> { runs }
    [Q: Persist, S: Persist, J: Persist] SpanDelay<Q, S, J> { ring, stages, judge }
    [Q: Persist] SpanRing<Q> { rows, last }
    [const EACH: bool, Q: Persist] Starts<EACH, Q> { queue }
    [const EACH: bool, Q: Persist] Stretches<EACH, Q> { queue }
    [S: Persist, J: Persist] Then<S, J> { stages, judge }
    [J: Persist] World<J, u64> { judge, suspected }
}

impl<J: Persist + Root<u64>> Persist for Engine<J> {
    fn save(&self, sink: &mut Sink) {
        self.now.save(sink);
        self.record.save(sink);
        self.started.save(sink);
        self.phase.save(sink);
        self.judge.save(sink);
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        self.now.load(source)?;
        self.record.load(source)?;
        self.started.load(source)?;
        self.phase.load(source)?;
        self.judge.load(source)?;
        if source.format == Format::One {
            infer_statuses(self);
        }
        Some(())
    }
}

/// Format 1 has no statuses. It names the property that was violated last, and if there was an
/// earlier violation, that may have been of any. An overflow stopped them all.
fn infer_statuses<J: Root<u64>>(engine: &mut Engine<J>) {
    let (latest, count) = (engine.violation(), engine.violations());
    for (property, status) in (0..usize::MAX).zip(engine.judge.statuses_mut()) {
        match latest {
            Some(it) if it.conjunct == property => status.set(Status::VIOLATED | Status::UNTAKEN),
            Some(_) if count != 1 => status.set(Status::DOUBTFUL),
            _ => {}
        }
        if engine.started {
            status.set(Status::STARTED);
        }
        if engine.phase == Phase::Overflowed {
            status.set(Status::BLIND);
        }
    }
}

/// Format 1 has a queue of start times in its place.
impl<const NEWEST: bool> Persist for OneStretch<NEWEST, u64> {
    fn save(&self, sink: &mut Sink) {
        [self.present, self.has_holes].save(sink);
        [self.from, self.to].save(sink);
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        if source.format == Format::One {
            let any_age = Ages {
                first: 0,
                late: None,
            };
            return (0..source.word()?).try_for_each(|_| self.start(source.word()?, any_age).ok());
        }
        [self.present, self.has_holes] = loaded(source)?;
        [self.from, self.to] = loaded(source)?;
        Some(())
    }
}

impl Persist for Stretch<u64> {
    fn save(&self, sink: &mut Sink) {
        [self.from, self.to].save(sink);
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        (self.from, self.to) = (source.word()?, source.word()?);
        Some(())
    }
}

impl Persist for Status {
    fn save(&self, sink: &mut Sink) {
        (self.0 & !Self::UNRECORDED).save(sink);
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        match source.format {
            Format::One => Some(()),
            Format::Two => self.0.load(source),
        }
    }
}

/// The last word is 0 before any violation, 1 after one, and 2 once that has been taken.
impl Persist for ViolationRecord<u64> {
    fn save(&self, sink: &mut Sink) {
        self.count.save(sink);
        [self.triggered, self.found].save(sink);
        self.conjunct.save(sink);
        sink(match (self.verdict, self.taken) {
            (Verdict::Violated, false) => 1,
            (Verdict::Violated, true) => 2,
            _ => 0,
        });
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        self.count.load(source)?;
        self.triggered.load(source)?;
        self.found.load(source)?;
        self.conjunct.load(source)?;
        (self.verdict, self.taken) = match source.word()? {
            0 => (Verdict::Pending, false),
            1 => (Verdict::Violated, false),
            2 => (Verdict::Violated, true),
            _ => return None,
        };
        Some(())
    }
}

fn loaded<Value: Persist + Initial>(source: &mut Source) -> Option<Value> {
    let mut value = Value::INITIAL;
    value.load(source)?;
    Some(value)
}

impl<Value: Persist + Copy> Persist for Stamp<Value> {
    fn save(&self, sink: &mut Sink) {
        self.get().save(sink);
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        let mut value = self.get();
        value.load(source)?;
        *self = Self(value);
        Some(())
    }
}

impl Persist for Option<Stamp<u64>> {
    fn save(&self, sink: &mut Sink) {
        self.is_some().save(sink);
        self.iter().for_each(|time| time.save(sink));
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        *self = if loaded(source)? {
            Some(loaded(source)?)
        } else {
            None
        };
        Some(())
    }
}

impl Persist for Life<u64> {
    fn save(&self, sink: &mut Sink) {
        match self {
            Self::Before => sink(0),
            Self::Since(start) => [1, start.get()].save(sink),
            Self::Over => sink(2),
        }
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        *self = match source.word()? {
            0 => Self::Before,
            1 => Self::Since(loaded(source)?),
            2 => Self::Over,
            _ => return None,
        };
        Some(())
    }
}

impl<Item: Persist, const N: usize> Persist for [Item; N] {
    fn save(&self, sink: &mut Sink) {
        self.iter().for_each(|item| item.save(sink));
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        self.iter_mut().try_for_each(|item| item.load(source))
    }
}

impl<Item: Persist + Initial, const N: usize> Persist for Fifo<N, Item> {
    fn save(&self, sink: &mut Sink) {
        self.count().save(sink);
        (0..self.count())
            .filter_map(|index| self.at(index))
            .for_each(|item| item.save(sink));
    }

    fn load(&mut self, source: &mut Source) -> Option<()> {
        (0..source.word()?).try_for_each(|_| self.push(loaded(source)?).ok())
    }
}
