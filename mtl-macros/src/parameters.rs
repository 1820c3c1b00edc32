//! Bounds that are not literals: Rust constants, and calibration values.
//!
//! Each is first given a *marker*: a number of ticks that occurs nowhere else. So `F[<=TRIP] a`
//! and `F[<=10] a` stay two components even if `TRIP` is 10 by default, and the marker shows where
//! the value belongs in the tables and in the formula's text.

use crate::atoms::{Atoms, field_name};
use crate::input::Header;
use mtl_core::syntax::{Amount, Error, Parameter, Requirement, Settings, Spec};
use mtl_core::table::{Automata, ComponentId};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

/// Large, so that a queue whose length depends on a Rust constant is not taken to be proved.
const FIRST_MARKER: u64 = 1 << 50;

pub struct Parameters {
    all: Vec<Marked>,
    /// Each component whose bound is a calibration value, and which one that is.
    calibrated: Vec<(ComponentId, usize)>,
}

struct Marked {
    parameter: Parameter,
    marker: u64,
    /// For a calibration value.
    range: Option<Range>,
}

/// In ticks.
#[derive(Clone, Copy, Debug)]
struct Range {
    min: u64,
    default: u64,
    max: u64,
}

/// A requirement with its calibration values at their defaults, and markers for Rust constants.
pub struct Resolved {
    pub parameters: Parameters,
    pub requirement: Requirement,
    pub automata: Automata,
    /// The same tables with each bound at its largest, which needs the most room.
    pub widest: Automata,
}

pub fn resolve(spec: &Spec, settings: Settings) -> Result<Resolved, Vec<Error>> {
    let mut parameters = Parameters::marked(spec, settings)?;
    let marker = |name: &str| Some(parameters.named(name)?.marker);
    let mut automata = spec.resolve_parameters(settings, marker)?.translate();
    let uses = (0..automata.components.len() as u32)
        .map(ComponentId)
        .filter_map(|id| {
            let guard = automata.chain(id).guard();
            let bound = guard.high.unwrap_or(guard.low).bound;
            Some((
                id,
                parameters
                    .calibrations()
                    .position(|(it, _)| it.marker == bound)?,
            ))
        });
    parameters.calibrated = uses.collect();
    let mut widest = automata.clone();
    parameters.put_in(&mut widest, |range| range.max);
    parameters.put_in(&mut automata, |range| range.default);
    let requirement = spec.resolve_parameters(settings, |name| {
        let marked = parameters.named(name)?;
        Some(marked.range.map_or(marked.marker, |range| range.default))
    })?;
    Ok(Resolved {
        parameters,
        requirement,
        automata,
        widest,
    })
}

impl Parameters {
    fn marked(spec: &Spec, settings: Settings) -> Result<Self, Vec<Error>> {
        let (mut all, calibrated) = (Vec::new(), Vec::new());
        if spec.parameters.is_empty() {
            return Ok(Self { all, calibrated });
        }
        let literal = spec.resolve_parameters(settings, |_| Some(1))?;
        let texts = literal
            .conjuncts
            .iter()
            .map(|(name, formula)| format!("{name} {formula} "));
        let taken = texts.collect::<String>() + &literal.signals.to_string();
        let markers = (FIRST_MARKER..).filter(|it| !taken.contains(&it.to_string()));
        for (parameter, marker) in spec.parameters.iter().cloned().zip(markers) {
            let ticks = |amount: Amount| {
                let ticks = amount.ticks(spec.tick.or(settings.tick));
                ticks.map_err(|kind| vec![kind.at(parameter.span)])
            };
            let range = match parameter.calibration {
                Some(it) => Some(Range {
                    min: ticks(it.min)?,
                    default: ticks(it.value)?,
                    max: ticks(it.max)?,
                }),
                None => None,
            };
            all.push(Marked {
                parameter,
                marker,
                range,
            });
        }
        Ok(Self { all, calibrated })
    }

    fn named(&self, name: &str) -> Option<&Marked> {
        self.all.iter().find(|it| it.parameter.name == name)
    }

    fn calibrations(&self) -> impl Iterator<Item = (&Marked, Range)> {
        self.all.iter().filter_map(|it| Some((it, it.range?)))
    }

    fn constants(&self) -> impl Iterator<Item = &Marked> {
        self.all.iter().filter(|it| it.range.is_none())
    }

    /// Replaces the markers of calibration values.
    fn put_in(&self, automata: &mut Automata, value: impl Fn(Range) -> u64) {
        for edge in &mut automata.edges {
            let end = edge.guard.high.as_mut().unwrap_or(&mut edge.guard.low);
            if let Some((_, range)) = self.calibrations().find(|(it, _)| it.marker == end.bound) {
                end.bound = value(range);
            }
        }
    }

    /// The constant `__BOUNDS`, which has the values of the Rust constants.
    pub fn bounds(&self, runtime: &TokenStream, atoms: &Atoms) -> syn::Result<TokenStream> {
        let mut bounds = Vec::new();
        for Marked { parameter, .. } in self.constants() {
            let (code, span) = atoms.constant(parameter.span)?;
            let least = i128::from(parameter.must_be_positive);
            let span = Span::call_site().located_at(span);
            // A bound that is out of range is then shown at its place.
            let placed = |mut token: TokenTree| {
                token.set_span(token.span().located_at(span));
                token
            };
            let runtime: TokenStream = runtime.clone().into_iter().map(placed).collect();
            // Only an integer has `|`: a float would be cut off silently.
            bounds.push(quote_spanned!(span=> #runtime::rust_bound((#code | 0) as i128, #least)));
        }
        let count = bounds.len();
        Ok(quote! {
            #[allow(dead_code, unused_braces)]
            const __BOUNDS: [u64; #count] = [#(#bounds),*];
        })
    }

    /// An expression for a bound of the tables.
    pub fn in_code(&self, bound: u64) -> String {
        match self.constants().position(|it| it.marker == bound) {
            Some(at) => format!("__BOUNDS[{at}]"),
            None => bound.to_string(),
        }
    }

    /// An expression for this text, with the value of each Rust constant in place of its marker.
    pub fn in_text(&self, text: &str) -> String {
        let mut places = Vec::new();
        for (at, constant) in self.constants().enumerate() {
            let marker = constant.marker.to_string();
            places.extend(
                text.match_indices(&marker)
                    .map(|(start, _)| (start, marker.len(), at)),
            );
        }
        if places.is_empty() {
            return format!("{text:?}");
        }
        places.sort_unstable();
        let (mut pieces, mut from) = (String::new(), 0);
        for (start, length, at) in places {
            pieces += &format!("({:?}, __BOUNDS[{at}]), ", &text[from..start]);
            from = start + length;
        }
        let parts = format!("&[{pieces}], {:?}", &text[from..]);
        format!("as_text(&const {{ spliced::<{{ spliced_length({parts}) }}>({parts}) }})")
    }

    /// What tells this monitor's saved states from those with other ranges. It is empty if there
    /// is no calibration value.
    pub fn identity(&self) -> String {
        let ranges = self
            .calibrations()
            .map(|(_, it)| format!("{}..={}..={};", it.min, it.default, it.max));
        let uses = self
            .calibrated
            .iter()
            .map(|(id, at)| format!("{}:{at};", id.0));
        ranges.chain(uses).collect()
    }

    /// The items of `Program` that depend on them.
    pub fn program(&self) -> String {
        let (count, is_literal) = (self.calibrations().count(), self.all.is_empty());
        let uses: String = self
            .calibrated
            .iter()
            .map(|it| format!("{it:?}, "))
            .collect();
        format!(
            "type Differences = [Stamp<u64>; {count}];
            const NO_DIFFERENCES: Self::Differences = [Stamp(0); {count}];
            const CALIBRATED: &'static [(ComponentId, usize)] = &[{uses}];
            const PACED: bool = {is_literal};"
        )
    }

    /// The struct of calibration values, and the method that takes them.
    pub fn calibration(
        &self,
        runtime: &TokenStream,
        header: &Header,
    ) -> Option<(TokenStream, TokenStream)> {
        self.calibrations().next()?;
        let (ty, visibility) = (
            format_ident!("{}Calibration", header.name),
            &header.visibility,
        );
        let (mut fields, mut current, mut checked) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (marked, Range { min, default, max })) in self.calibrations().enumerate() {
            let name = field_name(&marked.parameter.name, Span::call_site());
            let doc = format!("In ticks, from {min} to {max}; {default} by default.");
            fields.push(quote!(#[doc = #doc] pub #name: u64));
            current.push(quote!(#name: self.0.calibration().value(#at, #default)));
            checked.push(quote!((__values.#name, #default, #min..=#max)));
        }
        let declaration = quote! {
            /// The calibration values of a monitor.
            #[derive(Clone, Copy, Debug)]
            #[allow(non_snake_case, dead_code)]
            #visibility struct #ty { #(#fields),* }
        };
        let method = quote! {
            /// A monitor before the first event, with the calibration values as the closure leaves
            /// them. One that is outside its range is an error.
            #[inline]
            pub fn calibrated(self, __set: impl ::core::ops::FnOnce(&mut #ty))
                -> ::core::result::Result<Self, #runtime::Error>
            {
                let mut __values = #ty { #(#current),* };
                __set(&mut __values);
                #runtime::Machine::calibrated([#(#checked),*]).map(Self)
            }
        };
        Some((declaration, method))
    }
}
