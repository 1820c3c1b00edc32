//! Example programs for `mtl-monitor`.
