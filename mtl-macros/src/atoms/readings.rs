//! Comparisons of terms. Each is computed from *readings*: numbers that `step` takes from the
//! variables once, and keeps for the next step if a `prev` needs them. A pulse's reading is 0 in a
//! filler.

use super::{Atoms, Source, nearest};
use mtl_core::data::{Binary, Term, Type, Usage, same_text};
use mtl_core::decimal::Decimal;
use mtl_core::table::Relation;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::HashMap;

/// The event that an atom is computed for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    Report,
    FirstFiller,
    LaterFiller,
}

/// How a number is taken from a variable.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Way {
    /// It is a number or a `bool`.
    Scalar,
    /// It may be an enum that is not declared, and only equality counts.
    Identity,
    /// Which of its declared values it has.
    Code,
    /// Whether it is this text or variant.
    Is(Term<usize>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Reading {
    variable: usize,
    way: Way,
}

pub(super) struct Readings<'a> {
    atoms: &'a Atoms<'a>,
    source: &'a Source,
    /// Each with whether its previous value is needed.
    all: Vec<(Reading, bool)>,
    indices: HashMap<Reading, usize>,
}

type Written = Result<TokenStream, &'static str>;

impl<'a> Readings<'a> {
    pub fn new(atoms: &'a Atoms, source: &'a Source) -> Self {
        Self {
            atoms,
            source,
            all: Vec::new(),
            indices: HashMap::new(),
        }
    }

    pub fn place(&self, variable: usize) -> &'a (TokenStream, Span) {
        &self.source.places[variable]
    }

    pub fn compare(
        &mut self,
        left: &Term<usize>,
        relation: Relation,
        right: &Term<usize>,
        moment: Moment,
    ) -> Written {
        let (runtime, name) = (
            self.atoms.runtime,
            format_ident!("{}", format!("{relation:?}")),
        );
        let may_be_enum = |side: &Term<usize>| match side.as_variable() {
            Some(&at) => matches!(self.atoms.all.variables[at].usage, Usage::Any | Usage::Text),
            None => side.text().is_some(),
        };
        if !(relation.is_equality() && may_be_enum(left) && may_be_enum(right)) {
            let (left, right) = (self.term(left, moment)?, self.term(right, moment)?);
            return Ok(quote!(#runtime::compare(#left, #runtime::Relation::#name, #right)));
        }
        let equal = match (self.values_of(left), self.values_of(right)) {
            _ if right.text().is_some() => self.is(left, right, moment),
            (None, None) => {
                let [left, right] = [left, right].map(|it| self.read(it, Way::Identity, moment));
                quote!(#runtime::compare(#left, #runtime::Relation::Equal, #right))
            }
            (Some(ours), Some(theirs)) if ours == theirs => {
                let [left, right] = [left, right].map(|it| self.read(it, Way::Code, moment));
                quote!(#left == #right)
            }
            (Some(values), _) | (_, Some(values)) => {
                let both = values.iter().map(|value| {
                    let value = Term::Text(value.clone());
                    let [left, right] = [left, right].map(|it| self.is(it, &value, moment));
                    quote!(#left && #right)
                });
                let both: Vec<_> = both.collect();
                quote!(#(#both)||*)
            }
        };
        Ok(if relation == Relation::Equal {
            equal
        } else {
            quote!(!(#equal))
        })
    }

    /// The declared values of a side that is an enum.
    fn values_of(&self, side: &Term<usize>) -> Option<&'a [String]> {
        match &self.atoms.all.variables[*side.as_variable()?].ty {
            Some(Type::Enum { values, .. }) => Some(values),
            _ => None,
        }
    }

    /// Whether a variable, or its previous value, is this text or variant.
    fn is(&mut self, side: &Term<usize>, value: &Term<usize>, moment: Moment) -> TokenStream {
        let Some(values) = self.values_of(side) else {
            return self.read(side, Way::Is(value.clone()), moment);
        };
        let (read, text) = (
            self.read(side, Way::Code, moment),
            value.text().unwrap_or_default(),
        );
        match values
            .iter()
            .zip(0..=u8::MAX)
            .find(|(it, _)| same_text(it, text))
        {
            Some((_, code)) => quote!(#read == #code),
            None => quote!(false),
        }
    }

    fn term(&mut self, term: &Term<usize>, moment: Moment) -> Written {
        let runtime = self.atoms.runtime;
        Ok(match term {
            Term::Number(number) => {
                let (above, below) = fraction(*number).ok_or(
                    "a number in this term needs more than 38 digits without its exponent: scale the comparison",
                )?;
                let (single, double) = nearest(*number);
                quote!(#runtime::Constant::<{ #above }, #below, #single, #double>)
            }
            Term::Bool(value) => quote!(#value),
            Term::Text(_) | Term::Variant(_) => return Err("a text is no number"),
            Term::Variable(_) | Term::Previous(_) => self.read(term, Way::Scalar, moment),
            Term::Unary(unary, operand) => {
                let (name, operand) = (
                    format_ident!("{}", format!("{unary:?}")),
                    self.term(operand, moment)?,
                );
                quote!(#runtime::#name(#operand))
            }
            Term::Binary(binary, left, right) => {
                let (mut first, mut operands) = (left, vec![self.term(right, moment)?]);
                let is_associative = matches!(binary, Binary::Add | Binary::Min | Binary::Max);
                while let Term::Binary(inner, left, right) = &**first {
                    if inner != binary || !is_associative {
                        break;
                    }
                    operands.push(self.term(right, moment)?);
                    first = left;
                }
                operands.push(self.term(first, moment)?);
                operands.reverse();
                let name = format_ident!("{}", format!("{binary:?}"));
                balanced(&quote!(#runtime::#name), &operands)
            }
        })
    }

    /// A reading of a variable or of its previous value, at some moment.
    fn read(&mut self, side: &Term<usize>, way: Way, moment: Moment) -> TokenStream {
        let variable = *side
            .as_variable()
            .expect("the parser compares a text only with a variable");
        let reading = Reading { variable, way };
        let at = *self.indices.entry(reading.clone()).or_insert_with(|| {
            self.all.push((reading, false));
            self.all.len() - 1
        });
        let is_previous = matches!(side, Term::Previous(_));
        self.all[at].1 |= is_previous;
        let (runtime, now) = (self.atoms.runtime, format_ident!("__now{at}"));
        match (moment, is_previous) {
            (Moment::Report, true) => format_ident!("__before{at}").into_token_stream(),
            (Moment::Report, false) | (Moment::FirstFiller, true) => quote!(#now),
            _ if self.atoms.all.variables[variable].is_level => quote!(#now),
            _ => quote!(#runtime::Stored::at_rest(#now)),
        }
    }

    /// The statements that take all readings, and the bytes that they keep.
    pub fn finish(self) -> (TokenStream, Vec<TokenStream>) {
        let (runtime, closure_parameter) = (self.atoms.runtime, &self.source.closure_parameter);
        let is_filled = self.atoms.compiled.automata.signals.is_filled();
        let rests = |it: &Reading| is_filled && !self.atoms.all.variables[it.variable].is_level;
        let recalled = quote!(#runtime::Stored::recall(__recall));
        let (mut statements, mut bytes) = (quote!(), Vec::new());
        if self.all.iter().any(|&(_, is_kept)| is_kept) {
            bytes.push(quote!(1));
            statements.extend(quote! {
                let __has_begun: bool = #recalled;
                #runtime::Stored::remember(true, __remember);
            });
        }
        if self
            .all
            .iter()
            .any(|(reading, is_kept)| *is_kept && rests(reading))
        {
            bytes.push(quote!(8));
            statements.extend(quote! {
                let __follows_filler = __time.wrapping_sub(#recalled) > 1;
                #runtime::Stored::remember(__time, __remember);
            });
        }
        for (at, (reading, is_kept)) in self.all.iter().enumerate() {
            let (now, before) = (format_ident!("__now{at}"), format_ident!("__before{at}"));
            let value = self.value(reading);
            statements.extend(quote!(let #now = #value;));
            if !is_kept {
                continue;
            }
            let after_filler = rests(reading)
                .then(|| quote!(else if __follows_filler { #runtime::Stored::at_rest(#now) }));
            statements.extend(quote! {
                let #before = #recalled;
                let #before = if !__has_begun { #now } #after_filler else { #before };
                #runtime::Stored::remember(#now, __remember);
            });
            bytes.push(match reading.way {
                Way::Code | Way::Is(_) => quote!(1),
                Way::Scalar | Way::Identity => quote!(#runtime::bytes_of(|#closure_parameter| {
                    use #runtime::OtherType as _;
                    #runtime::type_of(#value)
                })),
            });
        }
        (statements, bytes)
    }

    fn value(&self, Reading { variable, way }: &Reading) -> TokenStream {
        let (runtime, own) = (self.atoms.runtime, &self.atoms.all.variables[*variable]);
        let whole @ &(ref place, span) = self.place(*variable);
        let at_variable = self
            .atoms
            .text
            .span_of(self.atoms.place_of_variable(*variable));
        match (way, &own.ty) {
            (Way::Code, Some(Type::Enum { values, .. })) => {
                self.atoms.code(&own.name, values, whole)
            }
            (Way::Scalar | Way::Code, _) => quote_spanned!(span=> #runtime::Scalar::plain(#place)),
            (Way::Identity, _) => {
                let span = Span::call_site().located_at(span);
                quote_spanned!(span=> #runtime::Probe(&#place).identity(|__it| __it as i64))
            }
            (Way::Is(Term::Variant(path)), _) => {
                let pattern = self.atoms.pattern(path, at_variable);
                quote!(::core::matches!(#place, #pattern))
            }
            (Way::Is(text), _) => {
                let text = text.text();
                quote_spanned!(span=> #runtime::Probe(&#place).position_in(&[#text]).is_some())
            }
        }
    }
}

impl Atoms<'_> {
    /// Which of its declared values a variable has. `step` fails if it has none of them.
    pub(super) fn code(
        &self,
        variable: &str,
        values: &[String],
        &(ref place, span): &(TokenStream, Span),
    ) -> TokenStream {
        let runtime = self.runtime;
        let fail = quote!(return ::core::result::Result::Err(#runtime::Error::UndeclaredValue));
        let Some(path) = self.enum_of(variable) else {
            let position =
                quote_spanned!(span=> #runtime::Probe(&#place).position_in(&[#(#values),*]));
            return quote!(match #position {
                ::core::option::Option::Some(__code) => __code as u8,
                ::core::option::Option::None => #fail,
            });
        };
        let arms = values.iter().zip(0..=u8::MAX).map(|(value, code)| {
            let pattern = self.pattern(&format!("{path}::{value}"), span);
            quote!(#pattern => #code)
        });
        quote!(match #place { #(#arms,)* _ => #fail })
    }

    /// A variant matches whatever fields it has. A name in capitals may be a constant.
    fn pattern(&self, path: &str, span: Span) -> TokenStream {
        let is_variant = path
            .rsplit("::")
            .next()
            .is_some_and(|it| it.contains(char::is_lowercase));
        let (path, fields) = (self.path(path, span), is_variant.then(|| quote!({ .. })));
        quote!(#path #fields)
    }
}

/// The sum of a hundred cells would nest deeper than the compiler allows a type to.
fn balanced(operation: &TokenStream, operands: &[TokenStream]) -> TokenStream {
    if let [only] = operands {
        return only.clone();
    }
    let (left, right) = operands.split_at(operands.len().div_ceil(2));
    let (left, right) = (balanced(operation, left), balanced(operation, right));
    quote!(#operation(#left, #right))
}

/// In lowest terms, which keeps the arithmetic narrow.
fn fraction(number: Decimal) -> Option<(i128, i128)> {
    let (mut above, mut below) = number.aligned(Decimal::ONE)?;
    for factor in [2, 5] {
        while above % factor == 0 && below % factor == 0 {
            (above, below) = (above / factor, below / factor);
        }
    }
    Some((above, below))
}
