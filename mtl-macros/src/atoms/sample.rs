//! Variables as fields of the user's sample.

use super::{Atoms, Source, field_name};
use crate::input::Sample;
use mtl_core::data::Type;
use mtl_core::syntax;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Ident, Result};

impl Atoms<'_> {
    pub(super) fn over_sample(&self, Sample { name, ty }: &Sample) -> Result<Source> {
        let (runtime, mut places, mut prologue) = (self.runtime, Vec::new(), quote!());
        for (at, variable) in self.all.variables.iter().enumerate() {
            // Text has no hygiene of its own, and must see the sample's name.
            let span = self
                .text
                .span_of(self.place_of_variable(at))
                .resolved_at(name.span());
            let place = match self.braces_of(at) {
                Some(braces) => {
                    self.refuse_hidden_pulse(braces, name)?;
                    self.rust(braces, name)?
                }
                None => self.field(at, name, span)?,
            };
            // What the checker proves of a `u8` need not hold of a wider field.
            if let Some(ty @ (Type::Bool | Type::Integer { .. } | Type::Float { .. })) =
                &variable.ty
            {
                let ty = format_ident!("{}", ty.to_string(), span = span);
                prologue.extend(quote_spanned!(span=> #runtime::declared_as::<#ty, _>(&#place);));
            }
            places.push((place, span));
        }
        Ok(Source {
            parameter: quote!(#name: #ty),
            doc: "Reads one event: the sample taken at this time.",
            prologue,
            closure_parameter: quote!(#name: #ty),
            places,
            ..Source::default()
        })
    }

    /// With levels, a Rust expression keeps its value in fillers, and so would a pulse in it.
    fn refuse_hidden_pulse(&self, braces: syntax::Span, sample: &Ident) -> Result<()> {
        let signals = &self.compiled.automata.signals;
        let code = braces.of(&self.text.text);
        let is_in_path = |c| c == '.' || unicode_ident::is_xid_continue(c);
        let prefix = format!("{}.", sample.unraw());
        let mut paths = code
            .split(|c| !is_in_path(c))
            .filter(|it| it.starts_with(&prefix));
        let pulse = paths.find_map(|path| signals.declaration(path).filter(|(_, it)| !it.is_level));
        match pulse.filter(|_| signals.is_filled()) {
            Some((name, _)) => Err(self.text.error(
                braces,
                format!("a Rust expression keeps its value between reports, but `{name}` is a pulse: use it outside the braces"),
            )),
            None => Ok(()),
        }
    }

    /// The Rust expression at a place. It can see the names that `beside` can.
    pub(super) fn rust(&self, place: syntax::Span, beside: &Ident) -> Result<TokenStream> {
        let span = self.text.span_of(place).resolved_at(beside.span());
        match self.text.braces_at(place) {
            Some(braces) => Ok(braces.to_token_stream()),
            None => self.tokens(place.of(&self.text.text), place, span),
        }
    }

    fn tokens(&self, code: &str, place: syntax::Span, span: Span) -> Result<TokenStream> {
        match code.parse() {
            Ok(tokens) => Ok(respanned(tokens, span)),
            Err(_) => Err(self.text.error(place, "this is no Rust expression")),
        }
    }

    /// `s.cell[3]`, whether or not the name starts with the sample's.
    fn field(&self, variable: usize, sample: &Ident, span: Span) -> Result<TokenStream> {
        let (name, place) = (
            &self.all.variables[variable].name,
            self.place_of_variable(variable),
        );
        let (root, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
        let is_path = rest
            .chars()
            .all(|c| unicode_ident::is_xid_continue(c) || ".[]".contains(c));
        let (root, rest) = match is_path {
            true => (root, self.tokens(rest, place, span)?),
            false => (name.as_str(), quote!()),
        };
        let field = |name: &str| field_name(name, self.text.span_of_word(place, name));
        let spelt = |token| match token {
            TokenTree::Ident(name) => field(&name.to_string()).into(),
            other => other,
        };
        let rest: TokenStream = rest.into_iter().map(spelt).collect();
        let mut whole = sample.clone();
        whole.set_span(span);
        Ok(if sample.unraw() == root {
            quote!(#whole #rest)
        } else {
            let field = field(root);
            quote_spanned!(span=> #whole.#field #rest)
        })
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
