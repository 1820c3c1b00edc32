//! Writes `step`: from a generated event or the user's sample to the truth of each atom.
//!
//! For `G(rx -> v <= prev(v) + 5)` with `pulses(rx)`, that is roughly:
//!
//! ```text
//! let now = s.v;
//! let before = if has_begun { recall() } else { now };
//! remember(now);
//! step(time, [s.rx, now <= before + 5],    // the report
//!            [false, now <= now + 5],      // the first filler after it
//!            [false, now <= now + 5])      // all later ones
//! ```
//!
//! Every local starts with `__`: a constant of the user's would otherwise turn it into a pattern.

mod event;
mod readings;
mod sample;

use crate::compile::Compiled;
use crate::input::Header;
use crate::text::Text;
use mtl_core::data::{Predicate, Term, Type, Variables};
use mtl_core::decimal::Decimal;
use mtl_core::syntax::{self, Formula};
use mtl_core::table::{Atom, Comparison, InFillers};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use readings::{Moment, Readings};
use syn::{Ident, Result};

/// What a monitor's type gets from its atoms.
pub struct Step {
    /// The type of its events, unless it takes a sample.
    pub event_type: Option<[TokenStream; 2]>,
    /// The method.
    pub method: TokenStream,
    /// An expression for the number of bytes that it keeps between steps.
    pub memory: TokenStream,
}

/// How `step` gets at the variables.
#[derive(Default)]
struct Source {
    /// The parameter of `step`, its documentation, and the statements that come first.
    parameter: TokenStream,
    doc: &'static str,
    prologue: TokenStream,
    /// The parameter of a closure in which the places mean the same as in `step`.
    closure_parameter: TokenStream,
    /// For each variable, an expression for it and the span of its errors.
    places: Vec<(TokenStream, Span)>,
    /// The bytes that the prologue keeps.
    bytes: Vec<TokenStream>,
    event_type: Option<[TokenStream; 2]>,
}

pub struct Atoms<'a> {
    /// The path of the runtime's hidden module.
    runtime: &'a TokenStream,
    text: &'a Text,
    compiled: &'a Compiled,
    all: Variables,
}

impl<'a> Atoms<'a> {
    pub fn new(runtime: &'a TokenStream, text: &'a Text, compiled: &'a Compiled) -> Self {
        let all = Variables::as_written(&compiled.automata.atoms, &compiled.automata.signals);
        Self {
            runtime,
            text,
            compiled,
            all,
        }
    }

    pub fn step(&self, header: &Header) -> Result<Step> {
        let runtime = self.runtime;
        let source = match &header.sample {
            Some(sample) => self.over_sample(sample)?,
            None => self.over_event(header)?,
        };
        let mut readings = Readings::new(self, &source);
        let mut atoms = |moment| -> Result<TokenStream> {
            let all = (0..self.all.predicates.len())
                .map(|at| self.truth(at, moment, header, &mut readings));
            let all = all.collect::<Result<Vec<_>>>()?;
            Ok(quote!([#(#all),*]))
        };
        let report = atoms(Moment::Report)?;
        let mut call = quote!(self.0.step(__time, __report));
        if self.compiled.automata.signals.is_filled() {
            let (first, later) = (atoms(Moment::FirstFiller)?, atoms(Moment::LaterFiller)?);
            call = quote!(self.0.step_with_fillers(__time, __report, #first, #later));
        }
        let (statements, bytes) = readings.finish();
        let bytes = [&source.bytes[..], &bytes].concat();
        let mut memory = quote!();
        if !bytes.is_empty() {
            memory = quote! {
                let mut __kept = self.0.memory;
                let __recall = &mut #runtime::Recall(&self.0.memory);
                let __remember = &mut #runtime::Remember(&mut __kept);
            };
            call = quote!(self.0.keep(__time, __kept); #call);
        }
        let Source {
            parameter,
            doc,
            prologue,
            ..
        } = &source;
        let method = quote! {
            #[doc = #doc]
            #[inline]
            #[allow(unused_braces, unused_variables, unused_imports, unreachable_patterns)]
            pub fn step(&mut self, __time: u64, #parameter)
                -> ::core::result::Result<#runtime::Verdict, #runtime::Error>
            {
                use #runtime::OtherType as _;
                #memory
                #prologue
                #statements
                let __report = #report;
                #call
            }
        };
        Ok(Step {
            event_type: source.event_type,
            method,
            memory: quote!(0 #(+ #bytes)*),
        })
    }

    /// The truth of the atom with this index.
    fn truth(
        &self,
        at: usize,
        moment: Moment,
        header: &Header,
        readings: &mut Readings,
    ) -> Result<TokenStream> {
        let (atom, predicate) = (&self.compiled.automata.atoms[at], &self.all.predicates[at]);
        match (moment, self.all.in_fillers(at), &header.sample) {
            (Moment::Report, _, Some(sample)) if self.is_rust(atom) => {
                return self.rust(self.place(atom), &sample.name);
            }
            (Moment::Report, ..) | (_, InFillers::Computed, _) => {}
            (_, InFillers::Held, _) => return Ok(quote!(__report[#at])),
            // Here the value is at hand, and it may be NaN.
            _ if predicate.reads_previous() => {}
            (_, InFillers::Constant(value), _) => return Ok(quote!(#value)),
        }
        match *predicate {
            Predicate::Truth(variable) | Predicate::Rust(variable) => {
                let (runtime, (place, span)) = (self.runtime, readings.place(variable));
                Ok(quote_spanned!(*span=> #runtime::Truth::is_true(#place)))
            }
            Predicate::Compare {
                ref left,
                relation,
                ref right,
            } => match (left, atom.comparison) {
                (&Term::Variable(variable), Some(comparison))
                    if self.all.variables[variable].ty != Some(Type::Bool) =>
                {
                    Ok(self.threshold(readings.place(variable), comparison))
                }
                _ => (readings.compare(left, relation, right, moment))
                    .map_err(|message| self.text.error(self.place(atom), message)),
            },
        }
    }

    /// The Rust expression at a place where no sample is in reach, and the span of its errors.
    pub fn constant(&self, place: syntax::Span) -> Result<(TokenStream, Span)> {
        let code = self.rust(place, &Ident::new("beside", self.text.span))?;
        Ok((code, self.text.span_of(place)))
    }

    /// What each atom is in the fillers after a report, if there are fillers.
    pub fn in_fillers(&self) -> Vec<InFillers> {
        let atoms = 0..self.all.predicates.len();
        let is_filled = self.compiled.automata.signals.is_filled();
        atoms
            .filter(|_| is_filled)
            .map(|at| self.all.in_fillers(at))
            .collect()
    }

    /// A comparison with a number needs no arithmetic, and so no wider type.
    fn threshold(
        &self,
        (place, span): &(TokenStream, Span),
        comparison: Comparison,
    ) -> TokenStream {
        let (runtime, constant) = (self.runtime, comparison.constant);
        let relation = format_ident!("{}", format!("{:?}", comparison.relation));
        let (floor, whole, (single, double)) =
            (constant.floor(), constant.is_whole(), nearest(constant));
        let threshold = quote!(#runtime::Threshold { floor: #floor, whole: #whole, single: #single, double: #double });
        quote_spanned!(*span=> #runtime::Number::relates(#place, #runtime::Relation::#relation, #threshold))
    }

    fn place(&self, atom: &Atom<String>) -> syntax::Span {
        self.compiled.spec.place_of(atom).unwrap_or_default()
    }

    /// Where a variable first occurs, or else an atom that reads it.
    fn place_of_variable(&self, variable: usize) -> syntax::Span {
        let own = self
            .compiled
            .spec
            .place_of_variable(&self.all.variables[variable].name);
        own.unwrap_or_else(|| {
            let reads = |it: &Predicate<usize>| it.variables().any(|&it| it == variable);
            let at = self
                .all
                .predicates
                .iter()
                .position(reads)
                .unwrap_or_default();
            self.place(&self.compiled.automata.atoms[at])
        })
    }

    /// Whether it was written in braces. A definition's argument may be only a part of it.
    fn is_rust(&self, atom: &Atom<String>) -> bool {
        let written = self.place(atom).of(&self.text.text);
        written.starts_with('{')
            && written.ends_with('}')
            && atom.comparison_text().is_none()
            && written.parse() == Ok(Formula::Atom(atom.clone()))
            && (atom.comparison.is_none() || !atom.name.starts_with('{'))
    }

    /// The place of a variable that is a Rust expression, such as `{LIMIT}`.
    fn braces_of(&self, variable: usize) -> Option<syntax::Span> {
        let place = self.place_of_variable(variable);
        let is_braced = |text: &str| text.starts_with('{');
        (is_braced(&self.all.variables[variable].name) && is_braced(place.of(&self.text.text)))
            .then_some(place)
    }

    /// The path of the Rust enum that a variable has, if the text names it.
    fn enum_of(&self, variable: &str) -> Option<&str> {
        (self.all).enum_of(variable, &self.compiled.automata.signals)
    }

    /// A path such as `State::Fault`, in the user's scope.
    fn path(&self, path: &str, span: Span) -> TokenStream {
        let end = self.text.text.len();
        let anywhere = syntax::Span { start: 0, end };
        let word = |word: &str| match word {
            "crate" | "self" | "super" | "Self" => Ident::new(word, span),
            _ => field_name(word, self.text.span_of_word(anywhere, word)),
        };
        let words = path.split("::").map(word);
        quote_spanned!(span=> #(#words)::*)
    }
}

/// The bits of the nearest `f32` and `f64`.
fn nearest(number: Decimal) -> (u32, u64) {
    let digits = number.to_string();
    (
        digits.parse::<f32>().expect("a decimal").to_bits(),
        digits.parse::<f64>().expect("a decimal").to_bits(),
    )
}

/// The name, with `_` for each run of characters that Rust does not allow in one.
pub fn field_name(variable: &str, span: Span) -> Ident {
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
