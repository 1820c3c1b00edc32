//! Reads UPPAAL's `.xml` format. Each element is used, refused by name, or warned of; only
//! layout, comments and queries pass without a word.

mod document;
mod system;

use super::language::Dialect;
use super::lower::Lowering;
use super::{Error, Model, Place};

pub(super) fn read(text: &str, file: &Place) -> Result<Model, Error> {
    let mut lowering = Lowering::new(Dialect::Uppaal, file);
    let document = document::read(text, &mut lowering)?;
    system::instantiate(document, &mut lowering)?;
    lowering.finish()
}
