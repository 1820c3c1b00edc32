//! The fields of an event type: the one that the macro generates, and its twin in C.

use super::{Declaration, Predicate, Term, Type, Usage, Variables};
use crate::syntax::Spec;

/// A declared name, or a variable that no declaration gives a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name in the spec.
    pub variable: String,
    /// Whether it keeps its value until it is reported again.
    pub is_level: bool,
    /// The length in each dimension, if it is an array.
    pub lengths: Vec<u32>,
    /// The type of each element, declared or inferred. Absent for a text that is not declared.
    pub ty: Option<Type>,
    /// The path of its Rust enum, if the spec names one.
    pub enum_path: Option<String>,
}

/// The fields of a spec's event, and where each variable is among them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fields {
    /// The declared ones first.
    pub fields: Vec<Field>,
    /// For each variable, its field and the indices into that, such as `[3]`. A Rust expression
    /// has none.
    pub places: Vec<Option<(usize, String)>>,
}

/// What use says of a variable with no type. Each kind can stand in for those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Flag,
    Integer,
    WideInteger,
    Float,
    Text,
}

impl Fields {
    /// `is_rust` tells whether the variable with this index is a Rust expression.
    pub fn of(spec: &Spec, all: &Variables, is_rust: impl Fn(usize) -> bool) -> Self {
        let signals = &spec.signals;
        let is_field = |&(name, declaration): &(&str, &Declaration)| {
            spec.place_of_declaration(name).is_some()
                && !is_only_a_root(spec, all, name, declaration)
        };
        let declared = signals.declarations().filter(is_field);
        let mut found: Vec<_> =
            (declared.map(|(name, it)| (name, it.clone(), Kind::Flag))).collect();
        let mut places = Vec::new();
        for (at, own) in all.variables.iter().enumerate() {
            if is_rust(at) {
                places.push(None);
                continue;
            }
            let (name, indices) = match signals.declaration(&own.name).filter(is_field) {
                Some((name, _)) => (name, &signals.variable(&own.name)[name.len()..]),
                None => (own.name.as_str(), ""),
            };
            let field = found.iter().position(|it| it.0 == name).unwrap_or_else(|| {
                found.push((name, Declaration::untyped(own.is_level), Kind::Flag));
                found.len() - 1
            });
            let (.., known) = &mut found[field];
            *known = kind(spec, all, at).max(*known);
            places.push(Some((field, indices.into())));
        }
        let field = |(name, declaration, kind): (&str, Declaration, Kind)| Field {
            variable: name.into(),
            is_level: declaration.is_level,
            lengths: declaration.lengths,
            ty: declaration.ty.or_else(|| kind.ty()),
            enum_path: all.enum_of(name, signals).map(Into::into),
        };
        Self {
            fields: found.into_iter().map(field).collect(),
            places,
        }
    }
}

impl Field {
    /// How many elements it has.
    pub fn elements(&self) -> u64 {
        (self.lengths.iter()).fold(1, |count, &length| count.saturating_mul(length.into()))
    }
}

impl Kind {
    fn ty(self) -> Option<Type> {
        Type::named(match self {
            Self::Flag => "bool",
            Self::Integer => "i64",
            Self::WideInteger => "i128",
            Self::Float => "f64",
            Self::Text => return None,
        })
    }
}

impl Variables {
    /// The path of the Rust enum that a variable has, if the text names it.
    pub fn enum_of<'a>(&'a self, variable: &str, signals: &'a super::Signals) -> Option<&'a str> {
        if let Some(Type::Enum {
            name: Some(name), ..
        }) = signals.type_of(variable)
        {
            return Some(name);
        }
        // The elements of an array have one type.
        let family = |name| match signals.declaration(name) {
            Some((declared, declaration)) if declaration.ty.is_some() => declared,
            _ => name,
        };
        self.predicates
            .iter()
            .find_map(|predicate| match predicate {
                Predicate::Compare {
                    left,
                    right: Term::Variant(path),
                    ..
                } if family(&self.variables[*left.as_variable()?].name) == family(variable) => {
                    Some(path.rsplit_once("::")?.0)
                }
                _ => None,
            })
    }
}

/// Whether `level P` is there only for names such as `P.x`, which are fields of their own.
fn is_only_a_root(spec: &Spec, all: &Variables, name: &str, declaration: &Declaration) -> bool {
    let signals = &spec.signals;
    let is_below = |variable: &str| {
        let rest = signals.variable(variable).strip_prefix(name);
        let depth = rest.map_or(0, |it| it.matches(['.', '[', '(']).count());
        signals.declaration(variable).is_some_and(|it| it.0 == name)
            && depth > declaration.lengths.len()
    };
    declaration.ty.is_none() && all.variables.iter().any(|it| is_below(&it.name))
}

/// As in Rust, a constant with a decimal point makes its variable a float.
fn kind(spec: &Spec, all: &Variables, variable: usize) -> Kind {
    let own = &all.variables[variable];
    let of_threshold = |predicate: &Predicate<usize>| match *predicate {
        Predicate::Compare {
            left: Term::Variable(at),
            right: Term::Number(constant),
            ..
        } if at == variable => match i64::try_from(constant.floor()) {
            _ if !constant.is_whole() => Kind::Float,
            Ok(_) => Kind::Integer,
            Err(_) => Kind::WideInteger,
        },
        _ => Kind::Integer,
    };
    let must_be_whole = |term: &Term<usize>| {
        matches!(term, Term::Binary(binary, ..) if binary.needs_integers())
            && term.variables().any(|&it| it == variable)
    };
    let predicates = || all.predicates.iter();
    match own.usage {
        Usage::Flag => Kind::Flag,
        Usage::Text => Kind::Text,
        _ if predicates().flat_map(Predicate::terms).any(must_be_whole) => Kind::Integer,
        _ if spec.has_point(&own.name) => Kind::Float,
        _ => predicates()
            .map(of_threshold)
            .fold(Kind::Integer, Kind::max),
    }
}
