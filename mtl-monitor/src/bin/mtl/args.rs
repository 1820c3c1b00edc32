//! The commands and their options. The doc comments are the text of `--help`.

use crate::log_flags::{LogFlags, parse_named};
use crate::terminal::Failure;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use mtl_core::check::Words;
use mtl_core::plan::{MAX_CAPACITY, Options};
use mtl_core::syntax::{Amount, ErrorKind};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const OVERVIEW: &str = "\
Examples:
  mtl run 'G(req -> F[<=5ms] ack)' capture.vcd
  mtl sat -f requirements.mtl
  mtl check 'G !(cs1 && cs2)' --model fischer.tck
  mtl export -f requirements.mtl --tck -o requirements.tck
  mtl explain 'G(req -> F[=5] ack)'

Exit status:
  0  sat, holds, satisfied or pending
  1  unsat or violated
  2  bad input
  3  unknown";

const RUN_EXAMPLES: &str = "\
Examples:
  mtl run 'G(req -> F[<=5] ack)' log.csv
  mtl run 'G(temp > 90 -> F[<=2s] fan)' log.csv --tick 1ms --levels --svg violation.svg
  mtl run -f requirements.mtl capture.vcd --fin --junit report.xml --deny-untested
  tail -n +1 -f device.jsonl | mtl run -f requirements.mtl -";

const SAT_EXAMPLES: &str = "\
Examples:
  mtl sat 'F req && G(req -> F[=5] ack)'
  mtl sat -f requirements.mtl --fin --witness passing.csv
  mtl sat -f formula.mitl --timeout 60 --json";

const CHECK_EXAMPLES: &str = "\
Examples:
  mtl check 'G !(cs1 && cs2)' --model fischer.tck
  mtl check 'G(Train(0).Appr -> F[<=120] Train(0).Cross)' --model train-gate.xml --svg run.svg
  mtl check -f requirements.mtl --model protocol.tck --fin --threads 2
  mtl check --deadlock --model train-gate.xml";

const EXPORT_EXAMPLES: &str = "\
Examples:
  mtl export -f formula.mitl --tck -o formula.tck
  mtl export 'G !(cs1 && cs2)' --model fischer.tck --fin --xml -o mutex.xml
  mtl export 'G(req -> F[<=5] ack)' --flat --dot | dot -Tsvg > response.svg";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  mtl explain 'G(req -> F[=500] ack)' --min-gap 10
  mtl explain -f requirements.mtl --json";

const C_EXAMPLES: &str = "\
Examples:
  mtl c -f uart.mtl -o uart_monitor
  mtl c 'G(req -> F[<=10ms] ack)' --tick 1ms --name uart --recorder 32 --freeze -o uart_monitor";

/// Checks timing requirements in metric temporal logic against logs and models
#[derive(Parser)]
#[command(name = "mtl", version, after_help = OVERVIEW)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a log: a table, JSON, VCD or text, from a file or a pipe
    #[command(
        after_help = RUN_EXAMPLES,
        override_usage = "mtl run [OPTIONS] <FORMULA> <TRACE>\n       mtl run [OPTIONS] -f <FILE> <TRACE>"
    )]
    Run(Box<Run>),
    /// Find a trace that meets a requirement, or prove that there is none
    #[command(after_help = SAT_EXAMPLES)]
    Sat(Sat),
    /// Decide whether every behaviour of a timed-automata model meets a requirement
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Write timed automata for TChecker, UPPAAL, LTSmin or Graphviz
    #[command(after_help = EXPORT_EXAMPLES)]
    Export(Export),
    /// Show a monitor's components, its memory, whether it can overflow, and its worst delay
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain(Explain),
    /// Write a C header, and a crate that builds the monitor as a static library
    #[command(after_help = C_EXAMPLES)]
    C(crate::c::C),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(mtl completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// What every command takes.
#[derive(Args)]
pub struct Common {
    /// The requirement, such as 'G(req -> F[<=5] ack)'
    pub formula: Option<OsString>,
    /// Read the requirement from a spec file (.mtl) or a MightyPPL file (.mitl)
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// The unit of times and bounds that name none, such as 1ms
    #[arg(long, value_parser = parse_tick)]
    pub tick: Option<Amount>,
    /// Let outermost operators skip the first event, as the MightyPPL paper does
    #[arg(long)]
    pub strict_start: bool,
    /// Every name is a level, which keeps its value until it is reported again
    #[arg(long)]
    pub levels: bool,
    /// These names are true only in the event that reports them, and all others are levels
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = parse_name)]
    pub pulses: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl Common {
    pub fn asks_for_levels(&self) -> bool {
        self.levels || !self.pulses.is_empty()
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub common: Common,
    /// The log, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub trace: Option<PathBuf>,
    /// Every name is a pulse, as by default: do not warn that levels would change the verdict
    #[arg(long, conflicts_with_all = ["levels", "pulses"])]
    pub no_levels: bool,
    /// The value that the device had for a `calibration` of the spec, such as TRIP=20ms
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_named::<String>)]
    pub calibrate: Vec<(String, String)>,
    /// Run one monitor for each value in this column
    #[arg(long, value_name = "COLUMN")]
    pub by: Option<String>,
    /// The log is complete: open obligations are violations
    #[arg(long)]
    pub fin: bool,
    /// Stop reading at the first violation
    #[arg(long)]
    pub fail_fast: bool,
    /// How many violations of each property to explain
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub show: u64,
    /// Draw a timing diagram of the first violation
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub svg: Option<PathBuf>,
    /// Write a JUnit report, with a test case for each property
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub junit: Option<PathBuf>,
    /// Exit with status 1 if a property was never triggered, or a name never seen
    #[arg(long)]
    pub deny_untested: bool,
    /// How many events may wait in one queue before the answer is `unknown`
    #[arg(long, value_name = "N", default_value_t = 1 << 24, value_parser = parse_count)]
    pub capacity: usize,
    #[command(flatten)]
    pub log: LogFlags,
}

#[derive(Args)]
pub struct Sat {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub common: Common,
    /// The model: a TChecker file (.tck) or an UPPAAL file (.xml)
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// In place of a requirement: can the model reach a state that no transition ever leaves?
    #[arg(long, conflicts_with_all = ["formula", "file", "levels", "pulses"])]
    pub deadlock: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub common: Common,
    /// Accept the behaviours of this model that violate the requirement
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub model: Option<PathBuf>,
    #[command(flatten)]
    pub length: Length,
    /// Write TChecker's format
    #[arg(long, group = "format")]
    pub tck: bool,
    /// Write UPPAAL's format, with a query for UPPAAL (--fin) or LTSmin (--inf) beside it
    #[arg(long, group = "format")]
    pub xml: bool,
    /// Write a picture for Graphviz
    #[arg(long, group = "format")]
    pub dot: bool,
    /// Write one product automaton
    #[arg(long, group = "layout")]
    pub flat: bool,
    /// Write one process for each component [default]
    #[arg(long, group = "layout")]
    pub compflat: bool,
    /// Write to this file, whose extension can stand for the format [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Refuse to build more locations and edges than this [default: 500000]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub size_limit: Option<usize>,
}

/// Which traces a question is about.
#[derive(Args)]
pub struct Length {
    /// Consider finite traces
    #[arg(long, conflicts_with = "inf")]
    pub fin: bool,
    /// Consider infinite traces, in which time grows without bound [default]
    #[arg(long)]
    inf: bool,
}

impl Length {
    pub fn words(&self) -> Words {
        if self.fin {
            Words::Finite
        } else {
            Words::Infinite
        }
    }
}

/// What `sat` and `check` share.
#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    pub length: Length,
    /// The algorithm
    #[arg(long, value_enum, default_value = "forward")]
    pub engine: Engine,
    /// Answer `unknown` after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_timeout)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than store more than this [default: 4096]
    #[arg(long, value_name = "MIB", value_parser = parse_count)]
    pub memory_limit: Option<usize>,
    /// How many threads may search
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: u16,
    /// Write the trace that shows the answer as a log: VCD if the name ends in .vcd, else CSV
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub witness: Vec<PathBuf>,
    /// Draw a timing diagram of that trace
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub svg: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    /// Search the zone graph from the initial state
    Forward,
    /// Compute a backward fixpoint over unions of zones
    Fixpoint,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub common: Common,
    /// The length of a queue whose need has no small bound, as in mtl!
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub capacity: Option<usize>,
    /// The least time between two events, as in mtl!
    #[arg(long, value_name = "TIME", value_parser = parse_amount)]
    pub min_gap: Option<Amount>,
}

impl Explain {
    /// What the monitor is planned with.
    pub fn options(&self, tick: Option<Amount>) -> Result<Options, Failure> {
        let min_gap = self.min_gap.map(|gap| gap.ticks(tick)).transpose();
        let min_gap = min_gap.map_err(|kind| Failure::new(format!("`--min-gap`: {kind}")))?;
        let mut options = Options::default().min_gap(min_gap.unwrap_or(0));
        options.capacity = self.capacity;
        if options.capacity > Some(MAX_CAPACITY) {
            return Err(Failure::new(format!(
                "`--capacity` is above the limit of {MAX_CAPACITY}"
            )));
        }
        Ok(options)
    }
}

fn parse_amount(text: &str) -> Result<Amount, String> {
    text.parse().map_err(|kind: ErrorKind| kind.to_string())
}

fn parse_tick(text: &str) -> Result<Amount, String> {
    let amount =
        parse_amount(text).or_else(|message| format!("1{text}").parse().or(Err(message)))?;
    amount.as_tick().map_err(|kind| kind.to_string())
}

fn parse_name(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" => Err("write names with commas between them, such as `req,ack`"),
        name => Ok(name.into()),
    }
}

fn parse_count(text: &str) -> Result<usize, &'static str> {
    text.parse()
        .ok()
        .filter(|&count| count > 0)
        .ok_or("write a whole number above 0")
}

fn parse_timeout(text: &str) -> Result<Duration, &'static str> {
    let amount: Option<Amount> = text.parse().ok();
    let seconds = amount.map(|it| it.seconds().unwrap_or(it.number).to_string());
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds.parse().ok()?).ok())
        .ok_or("write a number of seconds, such as `30` or `0.5`")
}
