//! The macro's input around the formula: declarations and options.

use crate::text::Text;
use mtl_core::MAX_RECORDER;
use mtl_core::plan::MAX_CAPACITY;
use mtl_core::syntax::{Amount, Settings};
use proc_macro2::{Span, TokenStream, TokenTree};
use std::ops::RangeInclusive;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Ident, Lit, LitInt, LitStr, Result, Token, Type, Visibility};

pub enum Input {
    Expression(Box<Definition>),
    Items(Vec<(Header, Definition)>),
}

/// `/// …  pub struct Name(s: &Sample)`
pub struct Header {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub sample: Option<Sample>,
}

pub struct Sample {
    pub name: Ident,
    pub ty: Type,
}

/// A formula and its options.
pub struct Definition {
    pub text: Text,
    pub settings: Settings,
    /// With the option `levels` or `pulses`: the names that are no levels, and the option's place.
    pub pulses: Option<(Vec<String>, Span)>,
    pub capacity: Option<usize>,
    pub min_gap: Option<(Amount, Span)>,
    /// The entries of the flight recorder.
    pub recorder: Option<usize>,
    /// How many entries after a violation it stops, and the option's place.
    pub freeze: Option<(usize, Span)>,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> Result<Self> {
        if !starts_item(input) {
            return Ok(Self::Expression(input.parse()?));
        }
        let mut items = Vec::new();
        while !input.is_empty() {
            items.push((input.parse()?, input.parse()?));
            input.parse::<Option<Token![;]>>()?;
        }
        Ok(Self::Items(items))
    }
}

fn starts_item(input: ParseStream) -> bool {
    let ahead = input.fork();
    let attributes = ahead.call(Attribute::parse_outer);
    attributes.is_ok() && ahead.parse::<Visibility>().is_ok() && ahead.peek(Token![struct])
}

impl Parse for Header {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        input.parse::<Token![struct]>()?;
        let name = input.parse()?;
        let mut sample = None;
        if input.peek(syn::token::Paren) {
            let parameter;
            syn::parenthesized!(parameter in input);
            let shape = |_| parameter.error("expected a parameter, as in `s: &Sample`");
            let name = parameter.parse().map_err(shape)?;
            parameter.parse::<Token![:]>().map_err(shape)?;
            sample = Some(Sample {
                name,
                ty: parameter.parse()?,
            });
        }
        if input.parse::<Option<Token![=]>>()?.is_none() {
            return Err(
                input.error("expected `=` and a formula, as in `struct Link = G(req -> F ack);`")
            );
        }
        Ok(Self {
            attributes,
            visibility,
            name,
            sample,
        })
    }
}

fn at_end(input: ParseStream) -> bool {
    input.is_empty() || input.peek(Token![;])
}

impl Parse for Definition {
    fn parse(input: ParseStream) -> Result<Self> {
        let start = input.span();
        let mut formula = TokenStream::new();
        while !at_end(input) && !input.peek(Token![,]) {
            if input.peek(Token![struct]) && input.peek2(Ident) && !formula.is_empty() {
                return Err(input.error("the item before this one must end in `;`"));
            }
            formula.extend([input.parse::<TokenTree>()?]);
        }
        let text = Text::new(formula, start)?;
        let mut definition = Self {
            text,
            settings: Settings::default(),
            pulses: None,
            capacity: None,
            min_gap: None,
            recorder: None,
            freeze: None,
        };
        let mut given = Vec::new();
        while !at_end(input) {
            input.parse::<Token![,]>()?;
            if at_end(input) {
                break;
            }
            let name = input
                .call(Ident::parse_any)
                .map_err(|it| unknown_option(it.span()))?;
            if given.contains(&name) {
                return Err(Error::new(
                    name.span(),
                    format!("`{name}` is given twice: remove one"),
                ));
            }
            definition.option(&name, input)?;
            given.push(name);
        }
        definition.check_freeze()?;
        Ok(definition)
    }
}

impl Definition {
    fn option(&mut self, name: &Ident, input: ParseStream) -> Result<()> {
        match name.to_string().as_str() {
            "strict_start" if input.peek(Token![=]) => {
                return Err(
                    input.error("`strict_start` takes no value: write it alone, or leave it out")
                );
            }
            "strict_start" => self.settings.strict_start = true,
            "levels" if input.peek(Token![=]) || input.peek(syn::token::Paren) => {
                return Err(input.error(
                    "`levels` makes a level of every name: to leave some out, write `pulses(a, b)`",
                ));
            }
            "levels" => _ = self.pulses.get_or_insert((Vec::new(), name.span())),
            "pulses" => self.pulses = Some((pulses(input)?, name.span())),
            "capacity" => {
                let length = value(input, "capacity = 64")?;
                self.capacity = Some(count(length, "capacity", 1..=MAX_CAPACITY)?);
            }
            "recorder" => {
                let entries = value(input, "recorder = 32")?;
                self.recorder = Some(count(entries, "recorder", 1..=MAX_RECORDER)?);
            }
            "freeze" if input.peek(Token![=]) => {
                let further = count(value(input, "freeze = 2")?, "freeze", 0..=MAX_RECORDER)?;
                self.freeze = Some((further, name.span()));
            }
            "freeze" => self.freeze = Some((0, name.span())),
            "min_gap" => self.min_gap = Some(amount(input, "min_gap = 10")?),
            "tick" => {
                let (tick, span) = amount(input, "tick = 1ms")?;
                self.settings.tick = Some(tick.as_tick().map_err(|it| Error::new(span, it))?);
            }
            _ => return Err(unknown_option(name.span())),
        }
        Ok(())
    }

    fn check_freeze(&self) -> Result<()> {
        match (self.freeze, self.recorder) {
            (Some((_, place)), None) => Err(Error::new(
                place,
                "there is no recorder to freeze: add `recorder = 32`",
            )),
            (Some((further, place)), Some(entries)) if further >= entries => Err(Error::new(
                place,
                "the violation would leave the ring: `freeze` must be less than `recorder`",
            )),
            _ => Ok(()),
        }
    }
}

fn unknown_option(span: Span) -> Error {
    Error::new(
        span,
        "unknown option: use `tick = 1ms`, `levels`, `pulses(a, b)`, `min_gap = T`, \
         `capacity = N`, `recorder = N` or `strict_start`",
    )
}

/// `(req, s.ack, "Channel 2")`
fn pulses(input: ParseStream) -> Result<Vec<String>> {
    if !input.peek(syn::token::Paren) {
        return Err(input.error("expected names in parentheses, as in `pulses(req, ack)`"));
    }
    let list;
    syn::parenthesized!(list in input);
    let name = |input: ParseStream| {
        if let Some(quoted) = input.parse::<Option<LitStr>>()? {
            return Ok(quoted.value());
        }
        let mut path = input.call(Ident::parse_any)?.unraw().to_string();
        while input.peek(Token![.]) || input.peek(syn::token::Bracket) {
            path += &input.parse::<TokenTree>()?.to_string();
            if path.ends_with('.') {
                path += &input.parse::<TokenTree>()?.to_string();
            }
        }
        Ok(path)
    };
    Ok(list
        .parse_terminated(name, Token![,])?
        .into_iter()
        .collect())
}

/// The plan is made before Rust's constants have values, so a value is a literal.
fn value<Literal: Parse>(input: ParseStream, example: &str) -> Result<Literal> {
    let value = input.parse::<Token![=]>().and_then(|_| input.parse());
    value.map_err(|it| {
        Error::new(
            it.span(),
            format!("expected a literal number, as in `{example}`"),
        )
    })
}

fn count(literal: LitInt, option: &str, range: RangeInclusive<usize>) -> Result<usize> {
    let plain = ["", "usize"].contains(&literal.suffix());
    match literal.base10_parse() {
        Ok(count) if plain && range.contains(&count) => Ok(count),
        _ => Err(Error::new(
            literal.span(),
            format!(
                "`{option}` is a count from {} to {}",
                range.start(),
                range.end()
            ),
        )),
    }
}

/// As in a formula, a space may stand before the unit.
fn amount(input: ParseStream, example: &str) -> Result<(Amount, Span)> {
    let literal = value(input, example)?;
    let mut text = match &literal {
        Lit::Int(it) => format!("{}{}", it.base10_digits(), it.suffix()),
        Lit::Str(it) => it.value(),
        other => quote::quote!(#other).to_string(),
    };
    text.extend(input.parse::<Option<Ident>>()?.map(|unit| unit.to_string()));
    let amount = text.parse().map_err(|it| Error::new(literal.span(), it))?;
    Ok((amount, literal.span()))
}
