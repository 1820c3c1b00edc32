//! Variables as fields of a generated event, which holds its levels from one step to the next.

use super::{Atoms, Source, field_name};
use crate::input::Header;
use mtl_core::data::{self, Fields, Type};
use mtl_core::syntax;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Result};

/// The most elements in an array of an event, which is copied at each step.
const MAX_ELEMENTS: u64 = 1 << 16;

/// A field with its name in Rust, and the place of its errors.
struct Field<'a> {
    name: Ident,
    place: syntax::Span,
    data: &'a data::Field,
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
        let is_rust = |variable| self.braces_of(variable).is_some();
        let event = Fields::of(&self.compiled.spec, &self.all, is_rust);
        let fields = self.named(&event)?;
        let mut places = Vec::new();
        for (variable, place) in event.places.iter().enumerate() {
            let place = match (self.braces_of(variable), place) {
                (None, Some((field, indices))) => {
                    let name = &fields[*field].name;
                    let indices: TokenStream = indices.parse().expect("the parser checks indices");
                    quote!(__event.#name #indices)
                }
                _ => self.constant(self.place_of_variable(variable))?.0,
            };
            places.push((place, Span::call_site()));
        }
        let ty = format_ident!("{}Event", header.name);
        let (mut recalled, mut remembered, mut bytes) = (quote!(), quote!(), Vec::new());
        for field in fields.iter().filter(|it| it.data.is_level) {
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

    /// Gives each field a name in Rust.
    fn named<'a>(&self, event: &'a Fields) -> Result<Vec<Field<'a>>> {
        let mut fields = Vec::<Field>::new();
        for (at, data) in event.fields.iter().enumerate() {
            let (variable, name) = (
                &data.variable,
                field_name(&data.variable, Span::call_site()),
            );
            let is_here = |place: &Option<(usize, _)>| place.as_ref().is_some_and(|it| it.0 == at);
            let first_use = || Some(self.place_of_variable(event.places.iter().position(is_here)?));
            let declared = self.compiled.spec.place_of_declaration(variable);
            let place = declared.or_else(first_use).unwrap_or_default();
            if let Some(other) = fields.iter().find(|field| field.name == name) {
                let (other, field) = (&other.data.variable, name.unraw());
                let both = format!("{other:?} and {variable:?} would both be the field `{field}`");
                return Err(self.text.error(place, format!("{both}: rename one")));
            }
            if data.elements() > MAX_ELEMENTS {
                let limit =
                    format!("an event's array has at most {MAX_ELEMENTS} elements: use a sample");
                return Err(self.text.error(place, limit));
            }
            fields.push(Field { name, place, data });
        }
        Ok(fields)
    }

    /// The type of a field, or of each of its elements, and its first value.
    fn element(&self, field: &Field) -> (TokenStream, TokenStream) {
        let ty = match (&field.data.ty, &field.data.enum_path) {
            (Some(Type::Enum { .. }) | None, Some(path)) => {
                self.path(path, self.text.span_of(field.place))
            }
            (Some(Type::Enum { .. }) | None, None) => quote!(&'static str),
            (Some(ty), _) => ty.to_string().parse().expect("a Rust type"),
        };
        let initial = match &field.data.ty {
            Some(Type::Enum { values, .. }) => self.value(field, &values[0]),
            _ => quote!(<#ty as ::core::default::Default>::default()),
        };
        (ty, initial)
    }

    /// One of the declared values of a field.
    fn value(&self, field: &Field, value: &str) -> TokenStream {
        match &field.data.enum_path {
            Some(path) => self.path(&format!("{path}::{value}"), self.text.span_of(field.place)),
            None => quote!(#value),
        }
    }

    /// Statements that recall and that remember a level, and how many bytes that takes.
    fn held(&self, field: &Field) -> Result<[TokenStream; 3]> {
        let (runtime, name) = (self.runtime, &field.name);
        let recalled = quote!(#runtime::Stored::recall(__recall));
        let (recalled, stored, ty) = match &field.data.ty {
            Some(Type::Enum { values, .. }) => {
                let arms = values
                    .iter()
                    .map(|it| self.value(field, it))
                    .zip(0..=u8::MAX);
                let arms = arms.map(|(value, code)| quote!(#code => #value));
                let (first, span) = (
                    self.value(field, &values[0]),
                    self.text.span_of(field.place),
                );
                let code = self.code(&field.data.variable, values, &(quote!(*__it), span));
                (
                    quote!(match #recalled { #(#arms,)* _ => #first }),
                    code,
                    quote!(u8),
                )
            }
            None => {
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
            let lengths = field.data.lengths.iter();
            let loops = lengths.fold(statement, |inner, _| quote!(for __it in __it { #inner }));
            quote!({ let __it = &mut __event.#name; #loops })
        };
        let count = field.data.elements() as usize;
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
            for &length in field.data.lengths.iter().rev() {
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
