//! Writes the monitor's type: a thin shell around constants.
//!
//! The constants are written as text, in a block that imports the runtime's names. The user's
//! own tokens stay outside it, so neither side can shadow the other. The user's names do reach
//! into it, so nothing there relies on the prelude.

mod attributes;
mod plan;
mod properties;
mod tables;

use crate::atoms::{Atoms, Step};
use crate::compile::{Compiled, compile};
use crate::input::{Definition, Header, Input};
use crate::text::Text;
use attributes::Attributes;
use mtl_core::decimal::Decimal;
use mtl_core::plan::Format;
use mtl_core::syntax::Amount;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Ident, Result, Visibility};

pub fn expand(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let krate = input.next();
    let runtime = quote!(#krate::__private);
    let item = |(header, definition): &(Header, Definition)| monitor(&runtime, header, definition);
    match syn::parse2(input.collect()) {
        Err(error) => error
            .into_iter()
            .take(1)
            .flat_map(syn::Error::into_compile_error)
            .collect(),
        Ok(Input::Items(items)) => items
            .iter()
            .flat_map(|it| item(it).unwrap_or_else(syn::Error::into_compile_error))
            .collect(),
        Ok(Input::Expression(definition)) => {
            let name = Ident::new("Monitor", Span::call_site());
            let header = Header {
                attributes: Vec::new(),
                visibility: Visibility::Inherited,
                name,
                sample: None,
            };
            let body = match item(&(header, *definition)) {
                Ok(items) => quote!(#items Monitor::new()),
                Err(errors) => errors.into_compile_error(),
            };
            quote!({ #body })
        }
    }
}

fn monitor(runtime: &TokenStream, header: &Header, definition: &Definition) -> Result<TokenStream> {
    let (
        Header {
            attributes,
            visibility,
            name,
            sample,
        },
        text,
    ) = (header, &definition.text);
    let compiled = compile(definition, sample.as_ref())?;
    let in_step = quote!(#runtime::step);
    let atoms = Atoms::new(&in_step, text, &compiled);
    let Step {
        event_type,
        method,
        memory,
    } = atoms.step(header)?;
    let Attributes { own, inherited } = Attributes::new(attributes)?;
    let bounds = compiled.parameters.bounds(runtime, &atoms)?;
    let (calibration, calibrated) = compiled.parameters.calibration(runtime, header).unzip();
    let event_items = event_type.iter().flatten().chain(&calibration);
    let documented = attributes.iter().any(|it| it.path().is_ident("doc"));
    let default_doc = (!documented).then(|| quote!(#[doc = "A monitor of a timing requirement."]));
    let (notes, constants) = (
        notes(text, &compiled),
        constants(name, definition, &compiled, &atoms),
    );
    let constants: TokenStream = constants.parse().expect("generated code is Rust");
    Ok(quote! {
        #own
        #default_doc
        #visibility struct #name(#runtime::Machine<#name>);

        #(#inherited #event_items)*

        #inherited
        const _: () = {
            #notes

            #[allow(dead_code, private_bounds, private_interfaces)]
            impl #name {
                #method
                #calibrated
            }

            type __Monitor = #name;
            const __MEMORY: usize = #memory;
            #bounds
            const _: () = {
                use #runtime::*;
                #constants
            };
        };
    })
}

/// Tells the compiler of the spec file, and of the warnings. On stable Rust a macro can warn
/// only by using something deprecated.
fn notes(text: &Text, compiled: &Compiled) -> TokenStream {
    let file = text.file().map(|path| path.to_string_lossy()).into_iter();
    let warnings = compiled.warnings.iter().map(|warning| {
        let note = text.message(warning.span, warning);
        let used = quote_spanned!(text.span_of(warning.span)=> suspicious_formula);
        quote!({
            #[deprecated(note = #note)]
            const fn suspicious_formula() {}
            #used();
        })
    });
    quote!(#(const _: &[u8] = ::core::include_bytes!(#file);)* #(#warnings)*)
}

fn constants(name: &Ident, definition: &Definition, compiled: &Compiled, atoms: &Atoms) -> String {
    let in_fillers = tables::list(&atoms.in_fillers(), |it| format!("InFillers::{it:?}"));
    let Compiled {
        parameters,
        requirement,
        automata,
        plan,
        ..
    } = compiled;
    let (name, formula) = (name.unraw().to_string(), requirement.formula().to_string());
    let (atoms, tables, can_overflow) = (
        automata.atoms.len(),
        tables::write(automata, parameters),
        plan.can_overflow(),
    );
    let seconds = compiled.tick.and_then(fraction);
    let tick = seconds.map_or(String::new(), |(above, below)| {
        format!(", Tick::new({above}, {below}).unwrap()")
    });
    let (plan::Piece { state, op }, filling) = (plan::write(plan), plan::filling(plan));
    let properties = properties::write(&name, compiled);
    let (slots, values) = (plan.slots, plan.slots * plan.layers());
    // What the sample is called changes no state.
    let mut signals = automata.signals.clone();
    signals.set_sample("s");
    let identity = format!("{signals}{formula}{}", parameters.identity());
    let (formula, bounds) = (parameters.in_text(&formula), parameters.program());
    let fingerprints = Format::ALL.map(|format| plan.fingerprint(&identity, seconds, format));
    let (tape, recorder) = match definition.recorder {
        Some(entries) => {
            let (count, is_filled) = (automata.conjuncts.len(), plan.filling.is_some());
            let bytes = format!("entry_bytes({atoms}, {count}, {is_filled})");
            let freeze = definition.freeze.map_or(-1, |(further, _)| further as i32);
            let tape = format!("Recorder<{entries}, {{ {bytes} }}, {freeze}>");
            (tape, "__mtl_recorder!(__Monitor);")
        }
        None => ("()".into(), ""),
    };
    format!(
        "__mtl_methods!(__Monitor, {name:?}, {atoms}, {formula}, {can_overflow}, {tables}{tick});
        {properties}
        {recorder}
        impl Program for __Monitor {{
            type Judge = {state};
            {filling}
            type Tape = {tape};
            const IN_FILLERS: &'static [InFillers] = {in_fillers};
            type Values = [bool; {values}];
            type Memory = [u8; __MEMORY];
            const NO_MEMORY: Self::Memory = [0; __MEMORY];
            {bounds}
            const OP: &'static <Self::Judge as Judge<u64>>::Op = &{op};
            const SLOTS: usize = {slots};
            const FINGERPRINTS: [u64; Format::ALL.len()] = with_bounds({fingerprints:?}, &__BOUNDS);

            #[inline(always)]
            fn machine(__monitor: &Self) -> &Machine<Self> {{
                &__monitor.0
            }}

            #[inline(always)]
            fn machine_mut(__monitor: &mut Self) -> &mut Machine<Self> {{
                &mut __monitor.0
            }}
        }}"
    )
}

/// The length in seconds, if its numerator and denominator fit.
fn fraction(tick: Amount) -> Option<(u64, u64)> {
    let (above, below) = tick.seconds()?.aligned(Decimal::ONE)?;
    Some((above.try_into().ok()?, below.try_into().ok()?))
}
