//! The parser, the translator and the reference evaluator.

mod data;
mod declarations;
mod fuzz;
mod grammar;
mod limits;
mod parameters;
mod reference;

use mtl_core::syntax::{Dialect, Error, Requirement, Settings, Spec};

fn resolve(text: &str, dialect: Dialect) -> Result<Requirement, Error> {
    let resolved = Spec::parse(text, dialect)?.resolve(Settings::default());
    resolved.map_err(|mut errors| errors.remove(0))
}
