//! Types, and how their values lie in cells: array elements and struct fields in order.

use super::{Lowered, Lowering, Symbol};
use crate::model::code::Store;
use crate::model::language::tree::{Base, Declarator, Dimension, Kind, Term, TypeName};
use crate::model::language::{Dialect, too_deep};
use crate::model::limits::{MAX_CELLS, MAX_NESTING};
use std::collections::HashSet;
use std::fmt;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// The type of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::model) enum Leaf {
    /// UPPAAL's `int` without a range.
    Int,
    Range(i32, i32),
    Bool,
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
}

impl Leaf {
    /// The values of an integer.
    pub fn range(self) -> Option<(i32, i32)> {
        match self {
            Self::Int => Some((i16::MIN.into(), i16::MAX.into())),
            Self::Range(min, max) => Some((min, max)),
            Self::Bool => Some((0, 1)),
            Self::Clock | Self::Channel { .. } => None,
        }
    }

    /// The value of a variable that is given none: 0, or else its least.
    pub fn default_value(self) -> i32 {
        let without_zero = |&(min, max): &(i32, i32)| min > 0 || max < 0;
        self.range().filter(without_zero).map_or(0, |(min, _)| min)
    }
}

#[derive(Debug)]
pub(super) enum Shape {
    Leaf(Leaf),
    /// With its indices. If it has none, it still takes the cells of one element, which no index
    /// reaches.
    Array(Type, RangeInclusive<i32>),
    Struct(Vec<Field>),
}

#[derive(Debug)]
pub(super) struct Field {
    pub name: String,
    pub of: Type,
}

#[derive(Clone, Debug)]
pub(in crate::model) struct Type {
    pub(super) shape: Rc<Shape>,
    /// How many cells a value takes: at least one, at most [`MAX_CELLS`].
    pub(super) size: u32,
    /// Where a variable of this type lies.
    pub(super) store: Store,
    /// Whether a variable of this type is `meta`.
    pub(super) is_meta: bool,
    depth: usize,
}

impl From<Leaf> for Type {
    fn from(leaf: Leaf) -> Self {
        Self {
            shape: Shape::Leaf(leaf).into(),
            size: 1,
            store: match leaf {
                Leaf::Clock => Store::Clock,
                Leaf::Channel { .. } => Store::Channel,
                _ => Store::Variable,
            },
            is_meta: false,
            depth: 0,
        }
    }
}

impl Type {
    pub(super) fn leaf(&self) -> Option<Leaf> {
        match *self.shape {
            Shape::Leaf(leaf) => Some(leaf),
            _ => None,
        }
    }

    pub(super) fn is_integer(&self) -> bool {
        self.leaf().and_then(Leaf::range).is_some()
    }

    /// Whether values of both types lie in cells alike, whatever their ranges.
    pub(super) fn fits(&self, other: &Self) -> bool {
        (self.size, self.store) == (other.size, other.store)
            && match (&*self.shape, &*other.shape) {
                (Shape::Leaf(_), Shape::Leaf(_)) => true,
                (Shape::Array(a, _), Shape::Array(b, _)) => a.fits(b),
                (Shape::Struct(a), Shape::Struct(b)) => a
                    .iter()
                    .zip(b)
                    .all(|(a, b)| a.name == b.name && a.of.fits(&b.of)),
                _ => false,
            }
    }

    /// Visits each cell with its name.
    pub(super) fn each_cell(
        &self,
        name: &str,
        visit: &mut dyn FnMut(&str, Leaf) -> Lowered<()>,
    ) -> Lowered<()> {
        match &*self.shape {
            Shape::Leaf(leaf) => visit(name, *leaf),
            Shape::Array(element, indices) if indices.is_empty() => {
                // The element's own range may be empty too.
                element.each_cell(&format!("{name}[]"), &mut |name, leaf| match leaf {
                    Leaf::Range(..) => visit(name, Leaf::Range(i32::MIN, i32::MAX)),
                    _ => visit(name, leaf),
                })
            }
            Shape::Array(element, indices) => (indices.clone())
                .try_for_each(|index| element.each_cell(&format!("{name}[{index}]"), visit)),
            Shape::Struct(fields) => (fields.iter())
                .try_for_each(|it| it.of.each_cell(&format!("{name}.{}", it.name), visit)),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.shape {
            Shape::Leaf(Leaf::Clock) => f.write_str("a clock"),
            Shape::Leaf(Leaf::Channel { .. }) => f.write_str("a channel"),
            Shape::Leaf(_) => f.write_str("an integer"),
            Shape::Array(_, indices) => write!(f, "an array of {}", indices.clone().count()),
            Shape::Struct(_) => f.write_str("a struct"),
        }
    }
}

impl Lowering {
    pub(super) fn declared_type(&mut self, declarator: &Declarator) -> Lowered<Type> {
        let mut of = self.named_type(&declarator.element, declarator.element.constant)?;
        let is_meta = of.is_meta || declarator.element.meta;
        for dimension in declarator.dimensions.iter().rev() {
            let indices = match dimension {
                Dimension::Type(name) => self.domain(name)?,
                Dimension::Term(term) => match self.type_called(term) {
                    Some(of) => self.values_of(&of)?,
                    None => match self.constant(term)? {
                        size @ 0.. => 0..=size - 1,
                        size => {
                            return Err(self.error(format!("an array cannot have {size} elements")));
                        }
                    },
                },
            };
            of = self.array(of, indices)?;
        }
        Ok(Type { is_meta, ..of })
    }

    fn type_called(&self, term: &Term) -> Option<Type> {
        let Kind::Name(name) = &term.kind else {
            return None;
        };
        match self.scopes.find(name)? {
            Symbol::Type(of) => Some(of.clone()),
            _ => None,
        }
    }

    /// The values that `select`, a quantifier or a loop goes through.
    pub fn domain(&mut self, name: &TypeName) -> Lowered<RangeInclusive<i32>> {
        let of = self.named_type(name, false)?;
        self.at(name.line, |this| this.values_of(&of))
    }

    fn values_of(&self, of: &Type) -> Lowered<RangeInclusive<i32>> {
        match of
            .leaf()
            .filter(|it| *it != Leaf::Int)
            .and_then(Leaf::range)
        {
            Some((min, max)) => Ok(min..=max),
            None => Err(self.error("expected a bounded type, such as `int[0, 3]`")),
        }
    }

    /// UPPAAL lets a range be empty, as long as no variable has it.
    pub fn range(&self, min: i32, max: i32) -> Lowered<Type> {
        match min <= max || self.dialect == Dialect::Uppaal {
            true => Ok(Leaf::Range(min, max).into()),
            false => Err(self.error(format!("the range {min} to {max} is empty"))),
        }
    }

    pub fn array(&self, element: Type, indices: RangeInclusive<i32>) -> Lowered<Type> {
        let length = match indices.is_empty() {
            true if self.dialect == Dialect::Uppaal => 1,
            true => return Err(self.error("an array needs at least one element")),
            false => u64::from(indices.end().abs_diff(*indices.start())) + 1,
        };
        let (size, store, depth) = (
            length * u64::from(element.size),
            element.store,
            element.depth,
        );
        self.composite(Shape::Array(element, indices), size, store, depth)
    }

    fn composite(&self, shape: Shape, size: u64, store: Store, below: usize) -> Lowered<Type> {
        if size > MAX_CELLS as u64 {
            let cause = format!("this has {size} elements, more than the limit of {MAX_CELLS}");
            return Err(self.error(cause));
        }
        if below == MAX_NESTING {
            return Err(self.error(too_deep()));
        }
        Ok(Type {
            shape: shape.into(),
            size: size as u32,
            store,
            is_meta: false,
            depth: below + 1,
        })
    }

    /// In a constant, a plain `int` has 32 bits.
    fn named_type(&mut self, name: &TypeName, constant: bool) -> Lowered<Type> {
        self.at(name.line, |this| match &name.base {
            Base::Int if constant => this.range(i32::MIN, i32::MAX),
            Base::Int => Ok(Leaf::Int.into()),
            Base::Bool => Ok(Leaf::Bool.into()),
            Base::Clock => Ok(Leaf::Clock.into()),
            &Base::Channel { urgent, broadcast } => Ok(Leaf::Channel { urgent, broadcast }.into()),
            Base::Void => Err(this.error("only a function's result can be `void`")),
            Base::Range(ends) => {
                let (min, max) = (this.constant(&ends[0])?, this.constant(&ends[1])?);
                this.range(min, max)
            }
            Base::Scalar(size) => {
                let size = this.constant(size)?;
                this.range(0, size.saturating_sub(1))
            }
            Base::Struct(fields) => this.structure(fields),
            Base::Named(name) => match this.symbol(name)? {
                Symbol::Type(of) => Ok(of),
                _ => Err(this.error(format!("`{name}` is no type"))),
            },
        })
    }

    fn structure(&mut self, declared: &[Declarator]) -> Lowered<Type> {
        let (mut fields, mut names) = (Vec::new(), HashSet::new());
        for field in declared {
            if !names.insert(&field.name) {
                return Err(self.error(format!("the field `{}` is declared twice", field.name)));
            }
            let (name, of) = (field.name.clone(), self.declared_type(field)?);
            fields.push(Field { name, of });
        }
        let store = fields[0].of.store;
        if store == Store::Channel || fields.iter().any(|it| it.of.store != store) {
            return Err(self.error(
                "structs that hold channels, or clocks beside integers, are not supported: \
                 declare these apart",
            ));
        }
        let size = fields.iter().map(|it| u64::from(it.of.size)).sum();
        let depth = fields.iter().map(|it| it.of.depth).max().unwrap_or(0);
        self.composite(Shape::Struct(fields), size, store, depth)
    }

    /// The values of a parameter that the system definition leaves open.
    pub fn free_values(&mut self, parameter: &Declarator) -> Lowered<RangeInclusive<i32>> {
        let simple = !parameter.reference && parameter.dimensions.is_empty();
        let of = self.named_type(&parameter.element, false)?;
        self.values_of(&of).ok().filter(|_| simple).ok_or_else(|| {
            self.error(format!(
                "the parameter `{}` needs an argument, as it is no bounded integer",
                parameter.name
            ))
        })
    }
}
