//! The `mtl!` macro. Use it through `mtl-monitor`.
