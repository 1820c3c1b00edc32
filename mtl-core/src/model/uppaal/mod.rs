//! Reads UPPAAL's `.xml` and `.xta` formats. Each element is used, refused by name, or warned of;
//! only layout, comments and queries pass without a word.

mod document;
mod system;
mod template;

use super::language::Dialect;
use super::lower::Lowering;
use super::{Error, Model, Place};

pub(super) fn read_xml(text: &str, file: &Place) -> Result<Model, Error> {
    let mut lowering = Lowering::new(Dialect::Uppaal, file);
    let globals = document::read(text, &mut lowering)?;
    system::instantiate(&globals, &mut lowering)?;
    lowering.finish()
}

pub(super) fn read_xta(text: &str, file: &Place) -> Result<Model, Error> {
    let mut lowering = Lowering::new(Dialect::Uppaal, file);
    let globals = lowering.parse(text, 1, |it| it.globals())?;
    system::instantiate(&globals, &mut lowering)?;
    lowering.finish()
}
