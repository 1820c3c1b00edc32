//! Satisfiability and model checking with the forward engine.

mod known;
mod random;
mod rows;
