//! The members of the event struct: one for each field of the event that `mtl!` generates.

use super::names::{Scope, member, rust_field};
use crate::data::{Field, Type};

/// A member, as C and Rust both lay it out.
pub struct Member<'a> {
    pub field: &'a Field,
    pub name: String,
    /// The types of one element. Rust reads a Boolean or an enum as a byte.
    pub c_type: String,
    pub rust_type: String,
    /// How many values it has, if it is a Boolean or an enum.
    pub values: Option<usize>,
}

impl<'a> Member<'a> {
    pub fn new(field: &'a Field, scope: &mut Scope) -> Result<Self, String> {
        let refuse = |cause: &str| Err(format!("{:?} {cause}", field.variable));
        let (c_type, values) = match &field.ty {
            Some(Type::Bool) => ("bool".into(), Some(2)),
            Some(Type::Enum { values, .. }) => ("uint8_t".into(), Some(values.len())),
            Some(Type::Integer { bits: 128, .. }) => {
                return refuse("needs 128 bits, and C99 has no such type: declare a smaller one");
            }
            Some(Type::Integer { signed: true, bits }) => (format!("int{bits}_t"), None),
            Some(Type::Integer { bits, .. }) => (format!("uint{bits}_t"), None),
            Some(Type::Float { bits: 32 }) => ("float".into(), None),
            Some(Type::Float { .. }) => ("double".into(), None),
            None => return refuse("needs its values declared, as in `level state: {Idle, Fault}`"),
        };
        Ok(Self {
            name: scope.add(member(&field.variable), &field.variable)?,
            rust_type: match (&field.ty, values) {
                (Some(ty), None) => ty.to_string(),
                _ => "u8".into(),
            },
            field,
            c_type,
            values,
        })
    }

    pub fn c_declaration(&self) -> String {
        let lengths = self.field.lengths.iter().map(|it| format!("[{it}]"));
        let (ty, name, lengths) = (&self.c_type, &self.name, lengths.collect::<String>());
        let kind = if self.field.is_level {
            "level"
        } else {
            "pulse"
        };
        format!("    {ty} {name}{lengths}; /* {kind} */\n")
    }

    /// In Rust it is known by its position, which no keyword can clash with.
    pub fn rust_declaration(&self, at: usize) -> String {
        let lengths = self.field.lengths.iter().rev();
        let ty = lengths.fold(self.rust_type.clone(), |ty, it| format!("[{ty}; {it}]"));
        format!("    member{at}: {ty},\n")
    }

    /// A statement that refuses a byte which is none of its values.
    pub fn check(&self, at: usize) -> String {
        let Some(count) = self.values.filter(|&count| count <= u8::MAX.into()) else {
            return String::new();
        };
        let is_stray = (self.field.lengths.iter()).fold(format!("it >= {count}"), |inner, _| {
            format!("it.iter().any(|&it| {inner})")
        });
        format!("    let it = event.member{at};\n    if {is_stray} {{ return BAD_ARGUMENT; }}\n")
    }

    /// A statement that copies it to the monitor's event.
    pub fn copy(&self, at: usize) -> String {
        let element = match (&self.field.ty, &self.field.enum_path) {
            (Some(Type::Bool), _) => "it != 0".into(),
            (Some(Type::Enum { values, .. }), path) => {
                let value = |value: &String| match path {
                    Some(path) => format!("spec::r#{path}::r#{value}"),
                    None => format!("{value:?}"),
                };
                let values: Vec<_> = values.iter().map(value).collect();
                format!("pick([{}], it)", values.join(", "))
            }
            _ => "it".into(),
        };
        let value = (self.field.lengths.iter()).fold(element, |it, _| format!("it.map(|it| {it})"));
        let name = rust_field(&self.field.variable);
        format!("        let it = event.member{at};\n        to.{name} = {value};\n")
    }
}
