//! Runs the `mtl` command as its users do.

mod command;
mod diagrams;
mod explain;
mod export;
mod json_logs;
mod known_answers;
mod lookalikes;
mod manual;
mod pipes;
mod searches;
mod tables;
mod times;
mod usage;
mod vcd_logs;
mod violations;
mod witnesses;
