//! Runs the `mtl` command as its users do.

mod command;
mod diagrams;
mod explain;
mod export;
mod instruments;
mod json_logs;
mod known_answers;
mod lookalikes;
mod manual;
mod pipes;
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
