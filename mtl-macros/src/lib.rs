//! The compile-time half of the `mtl!` macro of [`mtl-monitor`](https://docs.rs/mtl-monitor),
//! which is the crate to depend on.

mod atoms;
mod compile;
mod emit;
mod input;
mod parameters;
mod text;

/// Takes the path of `mtl-monitor`, then the input of `mtl!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    emit::expand(input.into()).into()
}
