//! Monitors of filled traces, which get the reports only.

mod drive;
mod guarantees;
mod interface;
mod sizes;
