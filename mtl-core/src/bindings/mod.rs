//! Writes a monitor for C and C++ firmware: a header, and a crate that builds a static library.
//!
//! The crate's only source is a shim around `mtl!`, so C gets the runtime that Rust has. The spec's
//! names reach C as identifiers made of letters and digits, and Rust as escaped literals.

mod event;
mod names;

use crate::data::{Fields, Type, Variables};
use crate::syntax::{Amount, Calibration, Requirement, Spec};
use event::Member;
use names::{Scope, rust_field, words};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CString;

/// How the first line of each generated file goes on after its comment mark.
pub const MARK: &str = "Written by `mtl c`.";

/// What the generated code is made from.
pub struct Bindings<'a> {
    /// Starts every identifier in the header.
    pub name: &'a str,
    /// The parsed spec, with any levels set.
    pub spec: &'a Spec,
    /// The same, in ticks.
    pub requirement: &'a Requirement,
    /// The length of a tick, if it is known.
    pub tick: Option<Amount>,
    /// The name of the spec's copy, beside the manifest.
    pub spec_file: &'a str,
    /// Those of `mtl!`, each as it is written there.
    pub options: &'a [String],
    /// Whether they include `recorder`.
    pub has_recorder: bool,
    /// How many monitors there are.
    pub instances: usize,
    /// The folder of `mtl-monitor`, unless it is to come from the registry.
    pub runtime: Option<&'a str>,
}

impl Bindings<'_> {
    /// The names and contents of the header, the shim and the manifest.
    pub fn files(&self) -> Result<[(String, String); 3], String> {
        let name = self.name;
        if words(name) != name || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(format!(
                "{name:?} is no identifier of C: give one with `--name`"
            ));
        }
        if name.eq_ignore_ascii_case("mtl") {
            return Err("all headers share what starts with `mtl_`: give another `--name`".into());
        }
        let fields = self.fields()?;
        let mut scope = Scope::default();
        let members = (fields.fields.iter()).map(|field| Member::new(field, &mut scope));
        let members = members.collect::<Result<Vec<_>, _>>()?;
        let runtime = (self.runtime).map(|path| format!(", path = {}", toml_string(path)));
        let manifest = self.fill(
            include_str!("manifest.toml.in"),
            &[
                ("version", env!("CARGO_PKG_VERSION").into()),
                ("runtime", runtime.unwrap_or_default()),
            ],
        );
        Ok([
            (format!("{name}.h"), self.header(&members)?),
            ("shim.rs".into(), self.shim(&members)?),
            ("Cargo.toml".into(), manifest),
        ])
    }

    fn fields(&self) -> Result<Fields, String> {
        let atoms = self.requirement.translate().atoms;
        let all = Variables::as_written(&atoms, &self.spec.signals);
        let is_braced = |name: &String| name.starts_with('{');
        let mut names =
            (atoms.iter().map(|it| &it.name)).chain(all.variables.iter().map(|it| &it.name));
        if let Some(rust) = names.find(|it| is_braced(it)) {
            return Err(format!(
                "{rust:?} is Rust, which C cannot compute: write a term or a name"
            ));
        }
        Ok(Fields::of(self.spec, &all, |_| false))
    }

    fn header(&self, members: &[Member]) -> Result<String, String> {
        let upper = self.name.to_uppercase();
        let mut scope = Scope::default();
        for own in ["MONITOR_H", "INSTANCES", "PROPERTIES"] {
            scope.add(format!("{upper}_{own}"), "the header itself")?;
        }
        let mut list = |kind: &str, names: Vec<String>| {
            let mut constants = String::new();
            for (number, name) in names.iter().enumerate() {
                let identifier = format!("{upper}_{}_{}", words(kind), words(name)).to_uppercase();
                constants += &format!("    {} = {number},\n", scope.add(identifier, name)?);
            }
            Ok::<_, String>(format!(
                "enum {{\n{}\n}};\n",
                constants.trim_end_matches([',', '\n'])
            ))
        };
        let is_named = self.spec.properties.iter().all(|it| it.name.is_some());
        let properties = (self.requirement.conjuncts.iter().enumerate()).map(|(at, (name, _))| {
            if is_named {
                name.clone()
            } else {
                at.to_string()
            }
        });
        let mut constants = list("property", properties.collect())?;
        for Member { field, name, .. } in members {
            if let Some(Type::Enum { values, .. }) = &field.ty {
                let values = list(&field.variable, values.clone())?;
                constants += &format!("\n/* The values of `{name}`. */\n{values}");
            }
        }
        let mut extras = self.with_recorder(include_str!("recorder.h.in"));
        let calibrations: Vec<_> = self.spec.calibrations().map(|it| it.0.to_owned()).collect();
        if !calibrations.is_empty() {
            let constants = list("calibration", calibrations)?;
            let values = [("constants", constants), ("ranges", self.ranges()?)];
            extras += &self.fill(include_str!("calibration.h.in"), &values);
        }
        let mut fields: String = members.iter().map(Member::c_declaration).collect();
        if fields.is_empty() {
            fields = "    bool unused; /* C has no empty struct. */\n".into();
        }
        let tick = (self.tick).map(|tick| format!("/* A tick is {tick}. */\n"));
        Ok(self.fill(
            include_str!("header.h.in"),
            &[
                ("tick", tick.unwrap_or_default()),
                ("constants", constants),
                ("fields", fields),
                ("extras", extras),
            ],
        ))
    }

    fn shim(&self, members: &[Member]) -> Result<String, String> {
        let each = |write: fn(&Member, usize) -> String| -> String {
            (members
                .iter()
                .zip(0..)
                .map(|(member, at)| write(member, at)))
            .collect()
        };
        let literal = |(name, _): &(String, _)| match CString::new(&name[..]) {
            Ok(_) => Ok(format!("c{name:?}")),
            Err(_) => Err(format!(
                "the name {name:?} has a zero byte, at which C would end it"
            )),
        };
        let names = self.requirement.conjuncts.iter().map(literal);
        Ok(self.fill(
            include_str!("shim.rs.in"),
            &[
                ("enums", enums(members)?),
                ("file", format!("{:?}", self.spec_file)),
                (
                    "options",
                    self.options.iter().flat_map(|it| [", ", it]).collect(),
                ),
                ("names", names.collect::<Result<Vec<_>, _>>()?.join(", ")),
                ("fields", each(|member, at| member.rust_declaration(at))),
                ("checks", each(|member, at| member.check(at))),
                ("copies", each(|member, at| member.copy(at))),
                (
                    "extras",
                    self.with_recorder(include_str!("recorder.rs.in")) + &self.calibrate(),
                ),
            ],
        ))
    }

    /// A line of a comment for each calibration value.
    fn ranges(&self) -> Result<String, String> {
        let ticks = |amount: Amount| amount.ticks(self.tick).map_err(|it| it.to_string());
        let line = |(name, it): (&str, Calibration)| {
            let (min, max, default) = (ticks(it.min)?, ticks(it.max)?, ticks(it.value)?);
            Ok(format!(" *   {}: {min} to {max}, {default}\n", words(name)))
        };
        self.spec.calibrations().map(line).collect()
    }

    /// The function that sets a calibration value, if there is any.
    fn calibrate(&self) -> String {
        let arm =
            |(at, (name, _))| format!("        {at} => values.{} = ticks,\n", rust_field(name));
        let arms: Vec<_> = self.spec.calibrations().enumerate().map(arm).collect();
        let values = [
            ("calibrations", arms.len().to_string()),
            ("arms", arms.concat()),
        ];
        match arms.is_empty() {
            true => String::new(),
            false => self.fill(include_str!("calibration.rs.in"), &values),
        }
    }

    fn with_recorder(&self, template: &str) -> String {
        match self.has_recorder {
            true => self.fill(template, &[]),
            false => String::new(),
        }
    }

    /// Replaces each `@key@`. What is put in is not searched for keys again.
    fn fill(&self, template: &str, values: &[(&str, String)]) -> String {
        let value = |key: &str| match key {
            "name" => self.name.into(),
            "NAME" => self.name.to_uppercase(),
            "instances" => self.instances.to_string(),
            "count" => self.requirement.conjuncts.len().to_string(),
            _ => (values.iter().find(|it| it.0 == key).expect(key).1).clone(),
        };
        let parts = template.split('@').enumerate();
        (parts.map(|(at, part)| {
            if at % 2 == 0 {
                part.into()
            } else {
                value(part)
            }
        }))
        .collect()
    }
}

/// The Rust enums that the spec names. Firmware in Rust would bring its own.
fn enums(members: &[Member]) -> Result<String, String> {
    let mut variants = BTreeMap::<&str, BTreeSet<String>>::new();
    for Member { field, .. } in members {
        if let (Some(Type::Enum { values, .. }), Some(path)) = (&field.ty, &field.enum_path) {
            if path.contains("::") {
                return Err(format!(
                    "`{path}` is in a Rust module: name the enum by one word"
                ));
            }
            let values = values.iter().map(|value| format!("r#{value}"));
            variants.entry(path).or_default().extend(values);
        }
    }
    let declaration = |(name, variants): (&str, BTreeSet<String>)| {
        let variants = Vec::from_iter(variants).join(", ");
        format!(
            "    #[derive(Clone, Copy, Debug, PartialEq)]\n    pub enum r#{name} {{ {variants} }}\n"
        )
    };
    Ok(variants.into_iter().map(declaration).collect())
}

fn toml_string(text: &str) -> String {
    let escaped = |c: char| match c.is_control() || "\"\\".contains(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
