//! Writes each atom as a Rust expression: over a generated event, or over the user's sample.

use crate::compile::Compiled;
use crate::input::Sample;
use crate::text::Text;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::{self, Formula};
use mtl_core::table::{Atom, Comparison};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Ident, Result};

pub struct Atoms<'a> {
    /// The path of the runtime's hidden module.
    pub runtime: &'a TokenStream,
    pub text: &'a Text,
    pub compiled: &'a Compiled,
}

/// A field of the generated event.
pub struct Field {
    pub name: Ident,
    /// Its name in the formula.
    pub variable: String,
    pub kind: Kind,
}

/// Each kind can stand in for those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Flag,
    Integer,
    WideInteger,
    Float,
}

impl ToTokens for Kind {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Flag => quote!(bool),
            Self::Integer => quote!(i64),
            Self::WideInteger => quote!(i128),
            Self::Float => quote!(f64),
        });
    }
}

impl Atoms<'_> {
    /// The fields of an event, and the atoms over the event with this name.
    pub fn over_event(&self, event: &Ident) -> Result<(Vec<Field>, Vec<TokenStream>)> {
        let (mut fields, mut values) = (Vec::<Field>::new(), Vec::new());
        for atom in &self.compiled.automata.atoms {
            let (place, kind) = (self.place(atom), self.kind(atom));
            if self.is_rust(atom) {
                let example = "mtl! { struct Name(s: &Sample) = …; }";
                return Err(self.text.error(
                    place,
                    format!("a Rust expression needs a sample: write `{example}`"),
                ));
            }
            let name = field_name(&atom.name, Span::call_site());
            values.push(self.value(atom, quote!(#event.#name), Span::call_site()));
            match fields.iter_mut().find(|field| field.name == name) {
                Some(field) if field.variable == atom.name => field.kind = field.kind.max(kind),
                Some(Field { variable, .. }) => {
                    let both = format!(
                        "{variable:?} and {:?} would both be the field `{}`",
                        atom.name,
                        name.unraw()
                    );
                    return Err(self.text.error(place, format!("{both}: rename one")));
                }
                None => fields.push(Field {
                    name,
                    variable: atom.name.clone(),
                    kind,
                }),
            }
        }
        Ok((fields, values))
    }

    /// The atoms over a sample.
    pub fn over_sample(&self, sample: &Sample) -> Result<Vec<TokenStream>> {
        self.compiled
            .automata
            .atoms
            .iter()
            .map(|atom| self.of_sample(atom, &sample.name))
            .collect()
    }

    fn of_sample(&self, atom: &Atom<String>, sample: &Ident) -> Result<TokenStream> {
        let place = self.place(atom);
        // Text has no hygiene of its own, and must see the sample's name.
        let span = self.text.span_of(place).resolved_at(sample.span());
        let rust = |code: &str| match code.parse() {
            Ok(tokens) => Ok(respanned(tokens, span)),
            Err(_) => Err(self.text.error(place, "this is no Rust expression")),
        };
        if self.is_rust(atom) {
            return match self.text.braces_at(place) {
                Some(braces) => Ok(braces.to_token_stream()),
                None => rust(place.of(&self.text.text)),
            };
        }
        let (root, rest) = atom
            .name
            .split_at(atom.name.find(['.', '[']).unwrap_or(atom.name.len()));
        let is_path = rest
            .chars()
            .all(|c| unicode_ident::is_xid_continue(c) || ".[]".contains(c));
        let (root, rest) = if is_path {
            (root, rust(rest)?)
        } else {
            (atom.name.as_str(), quote!())
        };
        let field = |token| match token {
            TokenTree::Ident(name) => field_name(&name.to_string(), span).into(),
            other => other,
        };
        let rest: TokenStream = rest.into_iter().map(field).collect();
        let mut whole = sample.clone();
        whole.set_span(span);
        let variable = if sample.unraw() == root {
            quote!(#whole #rest)
        } else {
            let field = field_name(root, span);
            quote_spanned!(span=> #whole.#field #rest)
        };
        Ok(self.value(atom, variable, span))
    }

    fn value(&self, atom: &Atom<String>, variable: TokenStream, span: Span) -> TokenStream {
        let runtime = self.runtime;
        let Some(Comparison { relation, constant }) = atom.comparison else {
            return quote_spanned!(span=> #runtime::Truth::is_true(#variable));
        };
        let relation = format_ident!("{}", format!("{relation:?}"));
        let (floor, whole, digits) = (constant.floor(), constant.is_whole(), constant.to_string());
        let single = digits.parse::<f32>().expect("a decimal").to_bits();
        let double = digits.parse::<f64>().expect("a decimal").to_bits();
        let threshold = quote!(#runtime::Threshold { floor: #floor, whole: #whole, single: #single, double: #double });
        quote_spanned!(span=> #runtime::Number::relates(#variable, #runtime::Relation::#relation, #threshold))
    }

    fn place(&self, atom: &Atom<String>) -> syntax::Span {
        self.compiled.spec.place_of(atom).unwrap_or_default()
    }

    /// Whether it was written in braces. A definition's argument may be only a part of it.
    fn is_rust(&self, atom: &Atom<String>) -> bool {
        let written = self.place(atom).of(&self.text.text);
        written.starts_with('{') && written.parse() == Ok(Formula::Atom(atom.clone()))
    }

    /// As in Rust, a constant with a decimal point makes its variable a float.
    fn kind(&self, atom: &Atom<String>) -> Kind {
        let with_point = self.compiled.spec.has_point(&atom.name);
        let fits = |constant: Decimal| i64::try_from(constant.floor()).is_ok();
        match atom.comparison {
            None => Kind::Flag,
            Some(it) if with_point || !it.constant.is_whole() => Kind::Float,
            Some(it) if fits(it.constant) => Kind::Integer,
            Some(_) => Kind::WideInteger,
        }
    }
}

/// The name, with `_` for each run of characters that Rust does not allow in one.
fn field_name(variable: &str, span: Span) -> Ident {
    let words = variable.split(|c| !unicode_ident::is_xid_continue(c));
    let name = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    match name.as_str() {
        "" | "_" | "self" | "Self" | "super" | "crate" => Ident::new(&format!("_{name}_"), span),
        _ if name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) => {
            Ident::new_raw(&name, span)
        }
        _ => Ident::new(&format!("_{name}"), span),
    }
}

fn respanned(tokens: TokenStream, span: Span) -> TokenStream {
    let respan = |mut token| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respanned(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(respan).collect()
}
