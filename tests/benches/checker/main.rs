//! Runs every question with a known answer, each in a process of its own, and prints its time,
//! stored states and peak memory. TChecker runs beside it if it is on `PATH`.
//!
//! `cargo bench -p mtl-tests --bench checker -- [--fixpoint] [--threads N] [--timeout SECONDS] [PART OF A NAME]`

#[path = "../../tests/checker/rows.rs"]
mod rows;
mod tchecker;

use mtl_core::check::{Engine, Options, Words};
use mtl_core::syntax::Dialect;
use rows::Row;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

struct Arguments {
    engine: Engine,
    threads: usize,
    timeout: Duration,
    filter: String,
    /// The one row to run in this process.
    row: Option<usize>,
    /// `cargo test --benches` runs this too, without `--bench`.
    wanted: bool,
}

fn arguments() -> Arguments {
    let mut arguments = Arguments {
        engine: Engine::Forward,
        threads: 1,
        timeout: Duration::from_secs(20),
        filter: String::new(),
        row: None,
        wanted: false,
    };
    let mut words = std::env::args().skip(1);
    while let Some(word) = words.next() {
        let mut number = || {
            let number = words.next().and_then(|it| it.parse::<usize>().ok());
            number.unwrap_or_else(|| panic!("{word} takes a whole number"))
        };
        match word.as_str() {
            "--bench" => arguments.wanted = true,
            "--fixpoint" => arguments.engine = Engine::Fixpoint,
            "--threads" => arguments.threads = number(),
            "--timeout" => arguments.timeout = Duration::from_secs(number() as u64),
            "--row" => arguments.row = Some(number()),
            _ => arguments.filter = word,
        }
    }
    arguments
}

fn all_rows() -> Vec<(&'static str, Row)> {
    let mutual_exclusion = Row {
        name: "fischer8 fin".into(),
        text: "G !(cs1 && cs2)".into(),
        dialect: Dialect::Mtl,
        strict_start: false,
        model: Some(mtl_tests::own("models/fischer8.tck")),
        words: Words::Finite,
        verdict: "holds".into(),
    };
    let others = |rows: fn() -> Vec<Row>| match mtl_tests::has_shared_cases() {
        true => rows(),
        false => Vec::new(),
    };
    let groups = [
        ("sat", rows::satisfiability()),
        ("mightyppl", others(rows::mightyppl)),
        ("small", rows::model_checking("small")),
        ("large", rows::model_checking("large")),
        ("public", others(rows::public_models)),
        ("mutex", vec![mutual_exclusion]),
    ];
    let named = |(group, rows): (_, Vec<_>)| rows.into_iter().map(move |row| (group, row));
    groups.into_iter().flat_map(named).collect()
}

fn main() -> ExitCode {
    let arguments = arguments();
    if !arguments.wanted {
        return ExitCode::SUCCESS;
    }
    let rows = all_rows();
    if let Some(at) = arguments.row {
        return measure(&rows[at].1, &arguments);
    }
    let header = ["verdict", "seconds", "states", "MiB"];
    println!("{:<44}{}  tchecker", "row", columns(header));
    let mut wrong = 0;
    for (at, (group, row)) in rows.iter().enumerate() {
        let name = format!("{group} {}", row.name);
        if name.contains(&arguments.filter) {
            let mut child = Command::new(std::env::current_exe().expect("this program"));
            let child = child.args(std::env::args().skip(1));
            let output = child
                .args(["--row", &at.to_string()])
                .output()
                .expect("a run");
            let figures = String::from_utf8_lossy(&output.stdout);
            let beside = tchecker::figures(row, arguments.timeout).unwrap_or_default();
            println!("{name:<44}{}  {beside}", figures.trim_end());
            if !output.status.success() {
                println!(
                    "  expected {} {}",
                    row.verdict,
                    String::from_utf8_lossy(&output.stderr)
                );
                wrong += 1;
            }
        }
    }
    println!("{wrong} wrong or unknown");
    ExitCode::from(u8::from(wrong > 0))
}

/// The time covers parsing, the search, the replay and the warnings.
fn measure(row: &Row, arguments: &Arguments) -> ExitCode {
    let mut options = Options::new(row.words);
    options.engine = arguments.engine;
    (options.threads, options.timeout) = (arguments.threads, Some(arguments.timeout));
    let start = Instant::now();
    let (verdict, statistics) = row.answer(&options);
    let seconds = format!("{:.3}", start.elapsed().as_secs_f64());
    let memory = resident_peak().unwrap_or(statistics.peak_memory) as f64 / f64::from(1 << 20);
    let (states, memory) = (statistics.stored_states.to_string(), format!("{memory:.1}"));
    println!("{}", columns([verdict, &seconds, &states, &memory]));
    ExitCode::from(u8::from(verdict != row.verdict))
}

fn columns(cells: [&str; 4]) -> String {
    cells.map(|it| format!("{it:>10}")).concat()
}

/// The most memory that this process has held, where the system tells.
fn resident_peak() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(field(&status, "VmHWM:")?.parse::<usize>().ok()? << 10)
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let rest = text.lines().find_map(|line| line.strip_prefix(name))?;
    rest.split_whitespace().next()
}
