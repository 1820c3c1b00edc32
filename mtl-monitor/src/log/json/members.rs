//! The keys and values of one JSON object. Numbers stay text, and never pass through a float.

use mtl_core::text::printable;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;

/// How deeply objects are searched for `outer.inner`.
const MAX_DEPTH: usize = 8;
/// An outer key is repeated for each inner one, so a long one is cut.
const MAX_KEY: usize = 256;
/// How many elements of a list get keys.
const MAX_ELEMENTS: usize = 1024;

pub type Member<'a> = (Cow<'a, str>, &'a RawValue);

pub fn keys_of(members: &[Member]) -> Vec<String> {
    members.iter().map(|(key, _)| key.to_string()).collect()
}

/// The content of a string, or the text of any other value.
pub fn scalar(value: &RawValue) -> Cow<'_, str> {
    let raw = value.get();
    match raw
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(plain) if !plain.contains('\\') => plain.into(),
        Some(plain) => serde_json::from_str::<String>(raw).map_or(plain.into(), Cow::Owned),
        None => raw.into(),
    }
}

/// The members of an object. Those of inner objects have dotted keys, and the elements of these
/// `lists` have keys such as `cell[2]`. `mended` is room for a copy of the object.
pub fn read<'a>(
    object: &'a str,
    lists: &[String],
    mended: &'a mut String,
) -> Result<Vec<Member<'a>>, String> {
    let parsed = serde_json::from_str(object).or_else(|_| {
        quote_non_numbers(object, mended);
        serde_json::from_str(mended)
    });
    let Object(mut members) = parsed.map_err(|error| {
        let cause = error.to_string().replace(" line 1 column", " column");
        format!("this is not a JSON object: {}", printable(&cause))
    })?;
    let is_wanted_list = |(key, value): &Member| {
        let own = key.rsplit('.').next().unwrap_or_default();
        value.get().starts_with('[') && lists.iter().any(|it| it.eq_ignore_ascii_case(own))
    };
    let has_parts = |member: &Member| member.1.get().starts_with('{') || is_wanted_list(member);
    for _ in 0..MAX_DEPTH {
        if !members.iter().any(has_parts) {
            break;
        }
        for member in std::mem::take(&mut members) {
            match has_parts(&member).then(|| parts(&member)).flatten() {
                Some(parts) => members.extend(parts),
                None => members.push(member),
            }
        }
    }
    Ok(members)
}

/// What an inner object or a list holds, under longer keys.
fn parts<'a>(&(ref key, value): &Member<'a>) -> Option<Vec<Member<'a>>> {
    if let Ok(Object(inner)) = serde_json::from_str(value.get()) {
        let dotted = |(name, value)| (format!("{key:.MAX_KEY$}.{name}").into(), value);
        return Some(inner.into_iter().map(dotted).collect());
    }
    let elements: Vec<&RawValue> = serde_json::from_str(value.get()).ok()?;
    let indexed = |(index, value)| (format!("{key:.MAX_KEY$}[{index}]").into(), value);
    Some((0..MAX_ELEMENTS).zip(elements).map(indexed).collect())
}

/// Python writes `NaN`, `Infinity` and `-Infinity`, which JSON does not have. In quotes they are
/// read as a table's cells are.
fn quote_non_numbers(mut object: &str, mended: &mut String) {
    mended.clear();
    let (mut in_string, mut is_escaped) = (false, false);
    while let Some(next) = object.chars().next() {
        let words = ["NaN", "Infinity", "-Infinity"].into_iter();
        if let Some(word) = words
            .filter(|_| !in_string)
            .find(|it| object.starts_with(it))
        {
            mended.extend(["\"", word, "\""]);
            object = &object[word.len()..];
            continue;
        }
        in_string ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        mended.push(next);
        object = &object[next.len_utf8()..];
    }
}

/// Keeps the order of the keys, and any that come twice.
struct Object<'a>(Vec<Member<'a>>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::with_capacity(8)))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self, A::Error> {
        let Self(mut members) = self;
        while let Some((key, value)) = map.next_entry()? {
            members.push((scalar(key), value));
        }
        Ok(Self(members))
    }
}
