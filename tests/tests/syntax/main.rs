//! The parser and the reference evaluator.

mod reference;
