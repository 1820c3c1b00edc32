//! Runs a workload through `r2u2_core`, whose spec compiler is a Python program in `r2u2_cli`.

use mtl_benchmarks::{ATOMS, Workload, output};
use mtl_core::syntax::Formula;
use mtl_core::table::Direction;
use mtl_monitor::Verdict;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub struct Compiler(PathBuf);

pub struct Spec {
    binary: Vec<u8>,
    /// Whether an unbounded operator, which R2U2 lacks, got a bound longer than any episode.
    pub cut: bool,
}

impl Compiler {
    pub fn fetch() -> Self {
        output(Command::new("cargo").args(["info", "r2u2_cli@4.2.4"]));
        let home = env::var_os("CARGO_HOME").expect("cargo sets it");
        let registries = fs::read_dir(Path::new(&home).join("registry/src")).expect("downloads");
        let mut scripts = registries
            .flatten()
            .map(|it| it.path().join("r2u2_cli-4.2.4/compiler/c2po.py"));
        Self(scripts.find(|it| it.exists()).expect("cargo downloaded it"))
    }

    pub fn compile(&self, workload: &Workload) -> Spec {
        let formula: Formula = workload.formula.parse().expect("a formula");
        // R2U2 gives a verdict for every position, which stands in for the outer `G`.
        let body = formula.operands()[0];
        let past = body
            .temporals()
            .any(|it| it.operator.direction() == Direction::Past);
        let (section, longest) = (
            if past { "PTSPEC" } else { "FTSPEC" },
            8 * workload.bounds.1 as u64,
        );
        let folder = Path::new(env!("OUT_DIR"));
        let write =
            |name, text: String| fs::write(folder.join(name), text).expect("a writable folder");
        write(
            "spec.c2po",
            format!(
                "INPUT\n{}: bool;\n{section}\n{};\n",
                ATOMS.join(", "),
                print(body, longest)
            ),
        );
        write(
            "spec.map",
            (0..)
                .zip(ATOMS)
                .map(|(at, atom)| format!("{atom}:{at}\n"))
                .collect(),
        );
        let arguments = "--spec spec.c2po --map spec.map --no-aux -o spec.bin".split(' ');
        output(
            Command::new("python3")
                .arg(&self.0)
                .args(arguments)
                .current_dir(folder),
        );
        let cut = body.temporals().any(|it| it.interval.high.is_none());
        Spec {
            binary: fs::read(folder.join("spec.bin")).expect("a compiled spec"),
            cut,
        }
    }
}

fn print(formula: &Formula, longest: u64) -> String {
    let operands: Vec<_> = formula
        .operands()
        .iter()
        .map(|it| print(it, longest))
        .collect();
    let symbol = match formula {
        Formula::Atom(_) | Formula::Constant(_) => return formula.to_string(),
        Formula::Not(_) => "!".into(),
        Formula::And(_) => "&&".into(),
        Formula::Or(_) => "||".into(),
        Formula::Implies(..) => "->".into(),
        Formula::Iff(..) => "<->".into(),
        Formula::Temporal(it) => {
            // With one event for each tick, a strict operator starts at 1.
            let low = it.interval.low.bound.max(u64::from(!it.starred));
            let high = it.interval.high.map_or(longest, |high| high.bound);
            format!("{}[{low},{high}]", it.operator.symbol())
        }
    };
    match &operands[..] {
        [only] => format!("({symbol} {only})"),
        all => format!("({})", all.join(&format!(" {symbol} "))),
    }
}

impl Spec {
    pub fn time(&self, trace: &[u8]) -> f64 {
        let new = || Box::new(r2u2_core::get_monitor(&self.binary));
        crate::time(trace, new, |monitor, _, event| {
            for bit in 0..ATOMS.len() {
                r2u2_core::load_bool_signal(monitor, bit, event >> bit & 1 != 0);
            }
            assert!(r2u2_core::monitor_step(monitor), "R2U2's queues have room");
            std::hint::black_box(r2u2_core::get_output_buffer(monitor));
            Ok(Verdict::Pending)
        })
    }
}
