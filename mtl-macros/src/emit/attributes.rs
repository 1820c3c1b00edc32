//! Says which of an item's attributes also hold for the other items that are generated with it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Meta, Result, Token};

#[derive(Default)]
pub struct Attributes {
    /// For the monitor's type.
    pub own: TokenStream,
    /// For the rest: conditions and lint levels.
    pub inherited: TokenStream,
}

impl Attributes {
    pub fn new(attributes: &[Attribute]) -> Result<Self> {
        let mut all = Self::default();
        for attribute in attributes {
            all.add(&attribute.meta, &[])?;
        }
        Ok(all)
    }

    /// Adds an attribute that stands within `cfg_attr`s with these conditions.
    fn add(&mut self, meta: &Meta, conditions: &[&Meta]) -> Result<()> {
        let is = |names: &[&str]| names.iter().any(|name| meta.path().is_ident(name));
        let list = || {
            (meta.require_list()?).parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
        };
        // A condition such as `true` is no `Meta`, and is left to the compiler.
        if let Some(list) = is(&["cfg_attr"]).then(list).and_then(Result::ok) {
            let conditions = [conditions, list.first().as_slice()].concat();
            return list
                .iter()
                .skip(1)
                .try_for_each(|it| self.add(it, &conditions));
        }
        if is(&["derive"]) {
            let message = "a monitor is `Clone`, `Debug` and `Default` already, and serializable with \
                           the feature `serde`: remove this";
            return Err(Error::new_spanned(meta, message));
        }
        // A lint fires in only one of the items, so the others would expect it in vain.
        let meta = match is(&["expect"]) {
            true => {
                let lints = &meta.require_list()?.tokens;
                quote!(allow(#lints))
            }
            false => quote!(#meta),
        };
        let attribute = match conditions {
            [] => quote!(#[#meta]),
            _ => quote!(#[cfg_attr(all(#(#conditions),*), #meta)]),
        };
        if is(&["cfg", "allow", "expect", "warn", "deny"]) {
            self.inherited.extend(attribute.clone());
        }
        self.own.extend(attribute);
        Ok(())
    }
}
