//! Variables as fields of a generated event, which holds its levels from one step to the next.

use super::{Atoms, Source, field_name};
use crate::input::Header;
use mtl_core::data::{Declaration, Predicate, Term, Type, Usage};
use mtl_core::syntax;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Result};

/// The most elements in an array of an event, which is copied at each step.
const MAX_ELEMENTS: u64 = 1 << 16;

struct Field {
    name: Ident,
    /// Its name in the formula.
    variable: String,
    place: syntax::Span,
    declaration: Declaration,
    /// What the formula's use of it says, for when it has no declared type.
    kind: Kind,
}

/// Each kind can stand in for those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Flag,
    Integer,
    WideInteger,
    Float,
    Text,
}

impl Atoms<'_> {
    pub(super) fn over_event(&self, header: &Header) -> Result<Source> {
        if let Some(atom) = self
            .compiled
            .automata
            .atoms
            .iter()
            .find(|it| self.is_rust(it))
        {
            let example = "mtl! { struct Name(s: &Sample) = …; }";
            let message = format!("a Rust expression needs a sample: write `{example}`");
            return Err(self.text.error(self.place(atom), message));
        }
        let (mut fields, mut places) = (Vec::new(), Vec::new());
        for (name, declaration) in self.compiled.spec.signals.declarations() {
            let declared = self.compiled.spec.place_of_declaration(name);
            if let Some(place) = declared.filter(|_| !self.is_only_a_root(name, declaration)) {
                self.add(&mut fields, name, place, declaration.clone(), Kind::Flag)?;
            }
        }
        for variable in 0..self.variables.len() {
            let place = match self.braces_of(variable) {
                Some(braces) => self.rust(braces, &Ident::new("beside", self.text.span))?,
                None => self.in_event(variable, &mut fields)?,
            };
            places.push((place, Span::call_site()));
        }
        let ty = format_ident!("{}Event", header.name);
        let (mut recalled, mut remembered, mut bytes) = (quote!(), quote!(), Vec::new());
        for field in fields.iter().filter(|it| it.declaration.is_level) {
            let [recall, remember, size] = self.held(field)?;
            recalled.extend(recall);
            remembered.extend(remember);
            bytes.push(size);
        }
        Ok(Source {
            parameter: quote!(__set: impl ::core::ops::FnOnce(&mut #ty)),
            doc: match self.compiled.automata.signals.is_filled() {
                true => {
                    "Reads one event. A level that the closure leaves alone holds; a pulse is false, or 0."
                }
                false => "Reads one event. What the closure leaves alone is false, or 0.",
            },
            prologue: quote! {
                let mut __event = <#ty as ::core::default::Default>::default();
                #recalled
                __set(&mut __event);
                #remembered
            },
            closure_parameter: quote!(__event: &#ty),
            places,
            bytes,
            event_type: Some(self.event_type(header, &ty, &fields)),
        })
    }

    /// Whether `level P` is there only for names such as `P.x`, which are fields of their own.
    fn is_only_a_root(&self, name: &str, declaration: &Declaration) -> bool {
        let signals = &self.compiled.spec.signals;
        let is_below = |variable: &str| {
            let rest = signals.variable(variable).strip_prefix(name);
            let depth = rest.map_or(0, |it| it.matches(['.', '[', '(']).count());
            signals.declaration(variable).is_some_and(|it| it.0 == name)
                && depth > declaration.lengths.len()
        };
        declaration.ty.is_none() && self.variables.iter().any(|it| is_below(&it.name))
    }

    /// The place of a variable in the event, which gets a field for it unless it has one.
    fn in_event(&self, variable: usize, fields: &mut Vec<Field>) -> Result<TokenStream> {
        let (spec, own) = (&self.compiled.spec, &self.variables[variable]);
        let (place, kind) = (self.place_of_variable(variable), self.kind(variable));
        let declared = spec
            .signals
            .declaration(&own.name)
            .filter(|(name, declaration)| {
                spec.place_of_declaration(name).is_some() && !self.is_only_a_root(name, declaration)
            });
        let (name, declaration, indices) = match declared {
            Some((name, declaration)) => (
                name,
                declaration.clone(),
                &spec.signals.variable(&own.name)[name.len()..],
            ),
            None => (own.name.as_str(), Declaration::untyped(own.is_level), ""),
        };
        let field = self.add(fields, name, place, declaration, kind)?;
        let indices: TokenStream = indices.parse().expect("the parser checks indices");
        Ok(quote!(__event.#field #indices))
    }

    fn add(
        &self,
        fields: &mut Vec<Field>,
        variable: &str,
        place: syntax::Span,
        declaration: Declaration,
        kind: Kind,
    ) -> Result<Ident> {
        let name = field_name(variable, Span::call_site());
        match fields.iter_mut().find(|field| field.name == name) {
            Some(field) if field.variable == variable => field.kind = field.kind.max(kind),
            Some(Field {
                variable: other, ..
            }) => {
                let field = name.unraw();
                let both = format!("{other:?} and {variable:?} would both be the field `{field}`");
                return Err(self.text.error(place, format!("{both}: rename one")));
            }
            None if elements(&declaration) > MAX_ELEMENTS => {
                let limit =
                    format!("an event's array has at most {MAX_ELEMENTS} elements: use a sample");
                return Err(self.text.error(place, limit));
            }
            None => fields.push(Field {
                name: name.clone(),
                variable: variable.into(),
                place,
                declaration,
                kind,
            }),
        }
        Ok(name)
    }

    /// As in Rust, a constant with a decimal point makes its variable a float.
    fn kind(&self, variable: usize) -> Kind {
        let own = &self.variables[variable];
        let of_threshold = |predicate: &Predicate<usize>| match *predicate {
            Predicate::Compare {
                left: Term::Variable(at),
                right: Term::Number(constant),
                ..
            } if at == variable => match i64::try_from(constant.floor()) {
                _ if !constant.is_whole() => Kind::Float,
                Ok(_) => Kind::Integer,
                Err(_) => Kind::WideInteger,
            },
            _ => Kind::Integer,
        };
        let must_be_whole = |term: &Term<usize>| {
            matches!(term, Term::Binary(binary, ..) if binary.needs_integers())
                && term.variables().any(|&it| it == variable)
        };
        match own.usage {
            Usage::Flag => Kind::Flag,
            Usage::Text => Kind::Text,
            _ if self
                .predicates
                .iter()
                .flat_map(Predicate::terms)
                .any(must_be_whole) =>
            {
                Kind::Integer
            }
            _ if self.compiled.spec.has_point(&own.name) => Kind::Float,
            _ => self
                .predicates
                .iter()
                .map(of_threshold)
                .fold(Kind::Integer, Kind::max),
        }
    }

    /// The type of a field, or of each of its elements, and its first value.
    fn element(&self, field: &Field) -> (TokenStream, TokenStream) {
        let ty = match (&field.declaration.ty, field.kind) {
            (Some(Type::Enum { .. }), _) | (None, Kind::Text) => {
                match self.enum_of(&field.variable) {
                    Some(path) => self.path(path, self.text.span_of(field.place)),
                    None => quote!(&'static str),
                }
            }
            (Some(ty), _) => ty.to_string().parse().expect("a Rust type"),
            (None, Kind::Flag) => quote!(bool),
            (None, Kind::Integer) => quote!(i64),
            (None, Kind::WideInteger) => quote!(i128),
            (None, Kind::Float) => quote!(f64),
        };
        let initial = match &field.declaration.ty {
            Some(Type::Enum { values, .. }) => self.value(field, &values[0]),
            _ => quote!(<#ty as ::core::default::Default>::default()),
        };
        (ty, initial)
    }

    /// One of the declared values of a field.
    fn value(&self, field: &Field, value: &str) -> TokenStream {
        match self.enum_of(&field.variable) {
            Some(path) => self.path(&format!("{path}::{value}"), self.text.span_of(field.place)),
            None => quote!(#value),
        }
    }

    /// Statements that recall and that remember a level, and how many bytes that takes.
    fn held(&self, field: &Field) -> Result<[TokenStream; 3]> {
        let (runtime, name) = (self.runtime, &field.name);
        let recalled = quote!(#runtime::Stored::recall(__recall));
        let (recalled, stored, ty) = match (&field.declaration.ty, field.kind) {
            (Some(Type::Enum { values, .. }), _) => {
                let arms = values
                    .iter()
                    .map(|it| self.value(field, it))
                    .zip(0..=u8::MAX);
                let arms = arms.map(|(value, code)| quote!(#code => #value));
                let (first, span) = (
                    self.value(field, &values[0]),
                    self.text.span_of(field.place),
                );
                let code = self.code(&field.variable, values, &(quote!(*__it), span));
                (
                    quote!(match #recalled { #(#arms,)* _ => #first }),
                    code,
                    quote!(u8),
                )
            }
            (None, Kind::Text) => {
                let name = name.unraw();
                let message = format!(
                    "to hold this level, the monitor must know all its values: declare them in a \
                     string or a spec file, as in `level {name}: {{Idle, Fault}}`, or use a sample"
                );
                return Err(self.text.error(field.place, message));
            }
            _ => (recalled, quote!(*__it), self.element(field).0),
        };
        let each = |statement| {
            let lengths = field.declaration.lengths.iter();
            let loops = lengths.fold(statement, |inner, _| quote!(for __it in __it { #inner }));
            quote!({ let __it = &mut __event.#name; #loops })
        };
        let count = elements(&field.declaration) as usize;
        Ok([
            each(quote!(*__it = #recalled;)),
            each(quote!(#runtime::Stored::remember(#stored, __remember);)),
            quote!(#count * ::core::mem::size_of::<#ty>()),
        ])
    }

    /// The struct, and its `Default`.
    fn event_type(&self, header: &Header, ty: &Ident, fields: &[Field]) -> [TokenStream; 2] {
        let (mut declarations, mut initials) = (Vec::new(), Vec::new());
        for field in fields {
            let (name, (mut ty, mut initial)) = (&field.name, self.element(field));
            for &length in field.declaration.lengths.iter().rev() {
                let length = Literal::u32_unsuffixed(length);
                (ty, initial) = (quote!([#ty; #length]), quote!([#initial; #length]));
            }
            let doc = format!("The value of `{}`.", name.unraw());
            declarations.push(quote!(#[doc = #doc] pub #name: #ty));
            initials.push(quote!(#name: #initial));
        }
        let (visibility, doc) = (
            &header.visibility,
            format!("One event of [`{}`].", header.name.unraw()),
        );
        [
            quote! {
                #[doc = #doc]
                #[derive(Clone, Copy, Debug)]
                #[allow(non_snake_case, dead_code, private_interfaces)]
                #visibility struct #ty { #(#declarations),* }
            },
            quote! {
                impl ::core::default::Default for #ty {
                    #[inline]
                    fn default() -> Self {
                        Self { #(#initials),* }
                    }
                }
            },
        ]
    }
}

fn elements(declaration: &Declaration) -> u64 {
    let lengths = declaration.lengths.iter();
    lengths.fold(1, |count, &length| count.saturating_mul(length.into()))
}
