//! Monitors: their guarantees on random formulas, and their interface.

mod bounds;
mod calls;
mod clocks;
mod cookbook;
mod data;
mod drive;
mod enums;
mod format_1;
mod guarantees;
mod items;
mod levels;
mod mistakes;
mod pool;
mod properties;
mod room;
mod saved;
mod surroundings;
mod terms;
mod three_valued;
