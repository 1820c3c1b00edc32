//! Which names are levels and which are pulses, and their declared types.

use crate::syntax::{self, Dialect, Spec};
use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

/// What the manual calls the sample, and so what `s.temp` means when no macro says otherwise.
const USUAL_SAMPLE: &str = "s";

/// What is known of a requirement's names. By default every name is a pulse of no stated type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signals {
    declarations: BTreeMap<String, Declaration>,
    /// Whether a name with no declaration is a level.
    others_are_levels: bool,
    /// The macro's name for the sample.
    sample: Option<String>,
}

/// `level cell[12]: u16`, without the name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Declaration {
    /// Whether it keeps its value until it is reported again.
    pub is_level: bool,
    /// The length in each dimension, if it is an array.
    pub lengths: Vec<u32>,
    /// The type of the variable, or of each element.
    pub ty: Option<Type>,
}

/// The values that a variable can have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// `bool`
    Bool,
    /// `i8` to `u64`, and `i128`.
    Integer {
        /// Whether it can be negative.
        signed: bool,
        /// Its width.
        bits: u32,
    },
    /// `f32` or `f64`.
    Float {
        /// Its width.
        bits: u32,
    },
    /// `{Idle, Fault}`, or `State {Idle, Fault}`.
    Enum {
        /// The path of the Rust enum, if it is stated.
        name: Option<String>,
        /// At least one. They differ in more than letter case. The first stands in for 0.
        values: Vec<String>,
    },
}

/// The name of a variable of which two different things are said.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict(pub String);

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(name) = self;
        write!(
            f,
            "`{}` is declared in two different ways: make it a level in both or a pulse in both, \
             with one type",
            name.escape_debug()
        )
    }
}

impl std::error::Error for Conflict {}

impl Type {
    /// The type that is written as this one word.
    pub fn named(word: &str) -> Option<Self> {
        let integer = |signed, bits: &str| {
            let bits = bits.parse().ok()?;
            Some(Self::Integer { signed, bits })
        };
        match word {
            "bool" => Some(Self::Bool),
            "f32" => Some(Self::Float { bits: 32 }),
            "f64" => Some(Self::Float { bits: 64 }),
            "i8" | "i16" | "i32" | "i64" | "i128" => integer(true, &word[1..]),
            "u8" | "u16" | "u32" | "u64" => integer(false, &word[1..]),
            _ => None,
        }
    }

    /// The values of an integer type; 0 and 1 for `bool`.
    pub fn range(&self) -> Option<RangeInclusive<i128>> {
        match *self {
            Self::Bool => Some(0..=1),
            Self::Integer { signed: true, bits } => {
                Some(i128::MIN >> (128 - bits)..=i128::MAX >> (128 - bits))
            }
            Self::Integer { bits, .. } => Some(0..=i128::MAX >> (127 - bits)),
            Self::Float { .. } | Self::Enum { .. } => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Integer { signed: true, bits } => write!(f, "i{bits}"),
            Self::Integer { bits, .. } => write!(f, "u{bits}"),
            Self::Float { bits } => write!(f, "f{bits}"),
            Self::Enum { name, values } => {
                name.iter().try_for_each(|name| write!(f, "{name} "))?;
                write!(f, "{{{}}}", values.join(", "))
            }
        }
    }
}

impl Declaration {
    /// A level or a pulse of which nothing else is known.
    pub fn untyped(is_level: bool) -> Self {
        Self {
            is_level,
            lengths: Vec::new(),
            ty: None,
        }
    }

    /// All that the two say, if they agree.
    fn merged(&self, other: &Self) -> Option<Self> {
        let types_agree = self.ty.is_none() || other.ty.is_none() || self.ty == other.ty;
        (self.is_level == other.is_level && types_agree).then(|| Self {
            is_level: self.is_level,
            lengths: (&self.lengths).max(&other.lengths).clone(),
            ty: self.ty.clone().or(other.ty.clone()),
        })
    }
}

impl Signals {
    /// Reads what was printed.
    pub(crate) fn read(text: &str) -> Option<Self> {
        let Some((options, declarations)) = text.split_once('\n') else {
            return text.is_empty().then(Self::default);
        };
        let (levels, sample) = options.split_once(';')?;
        let spec = Spec::parse(&format!("{declarations};true"), Dialect::Mtl);
        let mut signals = if declarations.is_empty() {
            Self::default()
        } else {
            spec.ok()?.signals
        };
        signals.others_are_levels = levels == LEVELS;
        signals.set_sample(sample);
        Some(signals)
    }

    /// Whether the trace has an event at every tick.
    pub fn is_filled(&self) -> bool {
        self.others_are_levels || self.declarations.values().any(|it| it.is_level)
    }

    /// Whether the variable with this name keeps its value in fillers. Nothing is known of what a
    /// Rust expression reads, so it keeps its value.
    pub fn is_level(&self, name: &str) -> bool {
        match self.declaration(name) {
            Some((_, declaration)) => declaration.is_level,
            None if name.starts_with('{') => self.is_filled(),
            None => self.others_are_levels,
        }
    }

    /// The declared type of the variable with this name.
    pub fn type_of(&self, name: &str) -> Option<&Type> {
        self.declaration(name)?.1.ty.as_ref()
    }

    /// The variable that a name stands for: `s.temp` and `temp` are one, unless each is declared.
    pub fn variable<'a>(&self, name: &'a str) -> &'a str {
        let sample = self.sample.as_deref().unwrap_or(USUAL_SAMPLE);
        let field = name
            .strip_prefix(sample)
            .and_then(|it| it.strip_prefix('.'));
        match field {
            Some(field) if self.covering(name).is_none() => field,
            _ => name,
        }
    }

    /// The declaration that covers a name, with the declared name: `cell` covers `s.cell[3]`.
    pub fn declaration(&self, name: &str) -> Option<(&str, &Declaration)> {
        self.covering(self.variable(name))
    }

    /// Whether a name is declared, with an index in range for each dimension of an array.
    pub fn declares(&self, name: &str) -> bool {
        self.declaration(name)
            .is_some_and(|(declared, declaration)| {
                let mut indices = self.variable(name)[declared.len()..].split('[').skip(1);
                declaration.lengths.iter().all(|&length| {
                    let index = indices
                        .next()
                        .and_then(|it| it.split(']').next()?.parse().ok());
                    index.is_some_and(|index: u32| index < length)
                })
            })
    }

    fn covering(&self, name: &str) -> Option<(&str, &Declaration)> {
        let prefixes = name.rmatch_indices(['.', '[']).map(|(end, _)| &name[..end]);
        std::iter::once(name)
            .chain(prefixes)
            .find_map(|prefix| self.declarations.get_key_value(prefix))
            .map(|(name, declaration)| (name.as_str(), declaration))
    }

    /// Every declaration, in the order of the names.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &Declaration)> {
        (self.declarations.iter()).map(|(name, declaration)| (name.as_str(), declaration))
    }

    /// Adds to what is known of a name.
    pub fn declare(&mut self, name: &str, declaration: Declaration) -> Result<(), Conflict> {
        let merged = match self.declarations.get(name) {
            Some(known) => known.merged(&declaration),
            None => Some(declaration),
        };
        let merged = merged.ok_or_else(|| Conflict(name.into()))?;
        self.declarations.insert(name.into(), merged);
        Ok(())
    }

    /// Makes a level of every name that has no declaration.
    pub fn make_others_levels(&mut self) {
        self.others_are_levels = true;
    }

    /// Whether a name that has no declaration is a level.
    pub fn others_are_levels(&self) -> bool {
        self.others_are_levels
    }

    /// Says what the macro calls its sample, if that is not `s`.
    pub fn set_sample(&mut self, name: &str) {
        self.sample = (name != USUAL_SAMPLE).then(|| name.into());
    }

    /// What the macro calls its sample, if that is not `s`.
    pub fn sample(&self) -> Option<&str> {
        self.sample.as_deref()
    }

    /// What two requirements that are checked together say of their names.
    pub fn merged(&self, other: &Self) -> Result<Self, Conflict> {
        let mut all = self.clone();
        for (name, declaration) in other.declarations() {
            all.declare(name, declaration.clone())?;
        }
        all.others_are_levels |= other.others_are_levels;
        all.sample = all.sample.or(other.sample.clone());
        Ok(all)
    }
}

/// The first word of printed signals in which names with no declaration are levels.
const LEVELS: &str = "levels";

/// Prints what `Signals::read` reads: a line with the options, and then the declarations.
impl fmt::Display for Signals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.others_are_levels || !self.declarations.is_empty() || self.sample.is_some() {
            let levels = if self.others_are_levels { LEVELS } else { "" };
            writeln!(f, "{levels};{}", self.sample().unwrap_or(USUAL_SAMPLE))?;
        }
        for (name, declaration) in self.declarations() {
            f.write_str(if declaration.is_level {
                "level "
            } else {
                "pulse "
            })?;
            syntax::write_quoted(f, name)?;
            (declaration.lengths.iter()).try_for_each(|length| write!(f, "[{length}]"))?;
            (declaration.ty.iter()).try_for_each(|ty| write!(f, ": {ty}"))?;
            writeln!(f)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declaration_covers_elements_fields_and_the_sample() {
        let mut signals = Signals::default();
        signals.declare("cell", Declaration::untyped(true)).unwrap();
        for name in ["cell", "cell[3]", "s.cell[3].volts", "{s.rpm < MIN}"] {
            assert!(signals.is_level(name), "{name}");
        }
        for name in ["cells", "t.cell", "req"] {
            assert!(!signals.is_level(name), "{name}");
        }
    }

    #[test]
    fn printed_signals_read_back() {
        let text = "level c[2][3]: u8, \"a\\u{a}b\" pulse m: a::Mode {On, Off}; true";
        let mut signals = Spec::parse(text, Dialect::Mtl).unwrap().signals;
        assert_eq!(Signals::read(&signals.to_string()).as_ref(), Some(&signals));
        signals.set_sample("now");
        signals.make_others_levels();
        assert_eq!(Signals::read(&signals.to_string()), Some(signals));
    }

    #[test]
    fn integer_types_have_their_ranges() {
        let range = |word| Type::named(word).unwrap().range().unwrap();
        assert_eq!(range("u8"), 0..=255);
        assert_eq!(range("i16"), -32768..=32767);
        assert_eq!(range("u64"), 0..=u64::MAX.into());
        assert_eq!(range("i128"), i128::MIN..=i128::MAX);
    }
}
