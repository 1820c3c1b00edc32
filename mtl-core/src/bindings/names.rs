//! Turns a spec's names into identifiers of C and C++.

use std::collections::HashMap;

/// Words that C, C++ or their usual headers keep for themselves.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case catch \
    char char8_t char16_t char32_t class co_await co_return co_yield compl complex concept const \
    const_cast consteval constexpr constinit continue decltype default delete do double dynamic_cast \
    else enum errno explicit export extern false float for friend goto if inline int int8_t int16_t \
    int32_t int64_t linux long mutable namespace new noexcept noreturn not not_eq nullptr operator or \
    or_eq private protected public register reinterpret_cast requires restrict return short signed \
    sizeof static static_assert static_cast stderr stdin stdout struct switch template this \
    thread_local throw true try typedef typeid typename typeof typeof_unqual uint8_t uint16_t uint32_t \
    uint64_t union unix unsigned using virtual void volatile wchar_t while xor xor_eq EOF NULL";

/// The name's ASCII letters and digits, with `_` for each run of other ASCII characters, and the
/// code of any further character.
pub fn words(name: &str) -> String {
    let spelt = |c: char| match c.is_ascii() {
        true => c.to_string(),
        false => format!("u{:04x}", u32::from(c)),
    };
    let words = name.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    let words: Vec<String> = words.map(|it| it.chars().map(spelt).collect()).collect();
    words.join("_")
}

/// The name of a member of a struct.
pub fn member(name: &str) -> String {
    match words(name) {
        words if !words.starts_with(|c: char| c.is_ascii_alphabetic()) => format!("_{words}"),
        words if RESERVED.split_whitespace().any(|it| it == words) => format!("{words}_"),
        words => words,
    }
}

/// What the macro calls the field of a variable.
pub fn rust_field(variable: &str) -> String {
    let words = variable.split(|c: char| c != '_' && !c.is_alphanumeric());
    let name = Vec::from_iter(words.filter(|word| !word.is_empty())).join("_");
    match name.as_str() {
        "" | "_" | "self" | "Self" | "super" | "crate" => format!("_{name}_"),
        _ if name.starts_with(char::is_numeric) => format!("_{name}"),
        _ => format!("r#{name}"),
    }
}

/// Identifiers that must differ, each with the name that it stands for.
#[derive(Default)]
pub struct Scope(HashMap<String, String>);

impl Scope {
    pub fn add(&mut self, identifier: String, name: &str) -> Result<String, String> {
        match self.0.insert(identifier.clone(), name.into()) {
            Some(other) => Err(format!(
                "{other:?} and {name:?} would both be `{identifier}` in C: rename one"
            )),
            None => Ok(identifier),
        }
    }
}

#[test]
fn any_name_gives_a_member() {
    let names = ["req", "Channel 2", "default", "2", "*/ x", "größe", "?"];
    assert_eq!(
        names.map(member),
        [
            "req",
            "Channel_2",
            "default_",
            "_2",
            "x",
            "gru00f6u00dfe",
            "_"
        ]
    );
}
