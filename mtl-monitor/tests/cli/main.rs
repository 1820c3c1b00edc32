//! Runs the `mtl` command as its users do.

mod command;
mod diagrams;
mod explain;
mod export;
mod instruments;
mod json_logs;
mod keys;
mod known_answers;
mod levels;
mod library;
mod lookalikes;
mod manual;
mod pipes;
mod reports;
mod rows;
mod sampling;
mod searches;
mod tables;
mod text_logs;
mod times;
mod usage;
mod values;
mod vcd_logs;
mod violations;
mod witnesses;
