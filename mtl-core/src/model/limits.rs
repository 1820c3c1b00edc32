//! How large a model may be. Past a limit comes an error that names it.

/// Clocks, counting each element of an array.
pub const MAX_CLOCKS: usize = 4096;
/// Processes, once templates are instantiated.
pub const MAX_PROCESSES: usize = 4096;
/// Integers, constants or channels, each counted with all array elements.
pub const MAX_CELLS: usize = 250_000;
/// Locations, edges and operators, once templates, `select`, quantifiers and calls are expanded.
pub const MAX_SIZE: usize = 5_000_000;
/// Characters in a name.
pub const MAX_NAME: usize = 1000;
/// How deeply expressions, statements, types and calls may nest.
pub const MAX_NESTING: usize = 250;
/// Initial states, and transitions that leave one state.
pub const MAX_BRANCHING: usize = 250_000;
/// Statements that one guard or update may run.
pub const MAX_STATEMENTS_RUN: usize = 5_000_000;
/// Different values that the difference of two clocks may be compared with.
pub const MAX_DIAGONAL_BOUNDS: usize = 256;
