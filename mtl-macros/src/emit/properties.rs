//! Writes the enum of a monitor's properties.
//!
//! It is declared among the constants, where its name can clash with none of the user's, and is
//! reached through `PropertyOf`.

use crate::compile::Compiled;
use std::collections::HashSet;

pub fn write(monitor: &str, compiled: &Compiled) -> String {
    let named = compiled.spec.properties.iter().all(|it| it.name.is_some());
    let names = compiled.automata.conjuncts.iter().map(|it| &it.name[..]);
    let variants = variants(names.map(|name| named.then_some(name))).join(" ");
    format!("__mtl_properties!(__Monitor, {monitor}Property, {variants});")
}

/// A distinct variant for each property.
fn variants<'a>(names: impl Iterator<Item = Option<&'a str>>) -> Vec<String> {
    const NUMBERED: &str = "Conjunct";
    let is_numbered = |variant: &str| {
        (variant.strip_prefix(NUMBERED)).is_some_and(|number| number.parse::<usize>().is_ok())
    };
    let mut taken = HashSet::from(["Self".to_owned()]);
    let variant = |(at, name): (usize, Option<&str>)| {
        (name.and_then(camel_case))
            .filter(|variant| !is_numbered(variant) && taken.insert(variant.clone()))
            .unwrap_or_else(|| format!("{NUMBERED}{at}"))
    };
    names.enumerate().map(variant).collect()
}

/// Other scripts than ASCII could set off the compiler's lints on identifiers.
fn camel_case(name: &str) -> Option<String> {
    let mut variant = String::new();
    for word in name.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()) {
        let shouted = !word.contains(|c: char| c.is_ascii_lowercase());
        let mut letters = word.chars();
        variant.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        variant.extend(letters.map(|c| if shouted { c.to_ascii_lowercase() } else { c }));
    }
    (variant.is_ascii() && variant.starts_with(|c: char| c.is_ascii_alphabetic()))
        .then_some(variant)
}

#[test]
fn every_name_gives_a_distinct_variant() {
    let names = "fan_starts REQ-12 lowBattery fanStarts self _1 größe conjunct_0";
    assert_eq!(
        variants(names.split(' ').map(Some)).join(" "),
        "FanStarts Req12 LowBattery Conjunct3 Conjunct4 Conjunct5 Conjunct6 Conjunct7"
    );
}
