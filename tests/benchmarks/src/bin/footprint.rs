//! Measures flash, RAM, stack and instructions on a Cortex-M3, under QEMU.
//!
//! Arguments keep only the rows whose family or formula contains each of them.

use fastrand::Rng;
use mtl_benchmarks::{Workload, output, workloads};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const FIRMWARE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/cortex-m");
const EVENTS: usize = 12_000;

fn main() {
    let wanted = Vec::from_iter(env::args().skip(1));
    let mut all = workloads();
    let mut widest = workloads().remove(0);
    widest.formula = "G(p -> F[0, 1000000] s)".into();
    all.insert(3, widest);
    let no_monitor = flash(&build(None).join("step"));
    println!("| Family | Formula | Flash | All calls | State | Stack | Mean | Steady | Worst |");
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for workload in all.iter().filter(|it| it.is_among(&wanted)) {
        let images = build(Some(workload));
        let [step, all_calls] =
            ["step", "all_calls"].map(|it| flash(&images.join(it)) - no_monitor);
        let mut qemu = Command::new(Path::new(FIRMWARE).join("../../../examples/firmware/qemu"));
        let printed = output(
            qemu.env("ICOUNT_SHIFT", "10")
                .arg("mps2-an385")
                .arg(images.join("count")),
        );
        let [state, mean, steady, worst] = numbers(&printed)[..] else {
            panic!("the firmware printed {printed:?}");
        };
        let idle = Code::of(&images.join("count"))
            .function("idle_step")
            .lines()
            .count();
        let [mean, steady, worst] = [mean, steady, worst].map(|it| it + idle);
        let (family, formula) = (&workload.family, workload.formula.replace('|', "\\|"));
        let stack = Code::of(&images.join("step")).stack("measured_step");
        println!(
            "| {family} | `{formula}` | {step} | {all_calls} | {state} | {stack} | {mean} | {steady} | {worst} |"
        );
    }
}

/// Builds the images, and gives their folder.
fn build(workload: Option<&Workload>) -> PathBuf {
    let target = Path::new(FIRMWARE).join("target");
    let write =
        |name, contents: &[u8]| fs::write(target.join(name), contents).expect("a writable folder");
    fs::create_dir_all(&target).expect("a writable folder");
    let mut cargo = Command::new(env::var_os("CROSS_CARGO").unwrap_or("cargo".into()));
    cargo
        .current_dir(FIRMWARE)
        .env("CARGO_TARGET_DIR", &target)
        .args(["build", "--release"]);
    match workload {
        None => _ = cargo.args(["--no-default-features", "--bin", "step"]),
        Some(workload) => {
            write("subject.rs", workload.declaration("Subject").as_bytes());
            write("typical.bin", &workload.trace(EVENTS));
            write("steady.bin", &steady(workload));
            write("hostile.bin", &hostile(workload));
        }
    }
    output(&mut cargo);
    target.join("thumbv7m-none-eabi/release")
}

/// Events to be fed at a steady rate. Each stretch has its own odds, and may outlast the bounds.
fn steady(workload: &Workload) -> Vec<u8> {
    let (mut rng, mut events) = (Rng::with_seed(3), Vec::new());
    while events.len() < 4 * EVENTS {
        let odds = odds(&mut rng);
        let longest = [5, 2 * workload.bounds.1][rng.usize(..2)];
        events.extend((0..rng.usize(1..longest)).map(|_| event(&mut rng, odds)));
    }
    events
}

/// For each atom, in how many events of 16 it holds.
fn odds(rng: &mut Rng) -> [u8; 4] {
    [0; 4].map(|_| [0, 0, 1, 8, 16][rng.usize(..5)])
}

fn event(rng: &mut Rng, odds: [u8; 4]) -> u8 {
    (0..4)
        .map(|bit| u8::from(rng.u8(..16) < odds[bit]) << bit)
        .sum()
}

/// Events of three bytes: the ticks since the last one, and the atoms. Stretches with their own
/// odds and pace fill the queues, and a jump in time then empties them at once.
fn hostile(workload: &Workload) -> Vec<u8> {
    let (mut rng, high) = (Rng::with_seed(2), workload.bounds.1);
    let mut events = Vec::new();
    while events.len() < 3 * 4 * EVENTS {
        let odds = odds(&mut rng);
        let pace = [0, 1, 1, 2, high / 60, high / 8][rng.usize(..6)];
        let jump = rng.usize(..3 * high);
        for gap in std::iter::repeat_n(pace, rng.usize(1..100)).chain([jump]) {
            events.extend((gap as u16).to_le_bytes());
            events.push(event(&mut rng, odds));
        }
    }
    events
}

fn numbers(text: &str) -> Vec<usize> {
    text.split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect()
}

fn flash(image: &Path) -> usize {
    numbers(&output(Command::new("llvm-size").arg(image)))[..2]
        .iter()
        .sum()
}

/// The instructions of each function in an image.
struct Code(HashMap<String, String>);

impl Code {
    fn of(image: &Path) -> Self {
        let listing = output(
            Command::new("llvm-objdump")
                .args(["-d", "--no-show-raw-insn"])
                .arg(image),
        );
        // Labels that start with `$` mark data inside a function.
        let listing = listing.replace(" <$", " ");
        let mut functions = HashMap::<String, String>::new();
        let mut current = "";
        for line in listing.lines() {
            match line.strip_suffix(">:").and_then(|it| it.split_once(" <")) {
                Some((_, name)) => current = name,
                None if line.contains('\t') => {
                    *functions.entry(current.into()).or_default() += &format!("{line}\n")
                }
                None => {}
            }
        }
        Self(functions)
    }

    fn function(&self, name: &str) -> &str {
        let mangled = || {
            self.0
                .iter()
                .find(|(it, _)| it.contains(name))
                .map(|it| it.1)
        };
        self.0.get(name).or_else(mangled).expect("the function")
    }

    /// The bytes of stack that a function takes, with the deepest chain of calls from it.
    fn stack(&self, name: &str) -> usize {
        let (mut own, mut below) = (0, 0);
        for line in self.function(name).lines() {
            let [_, mnemonic, operands, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
                continue;
            };
            let target = operands.split(['<', '>']).nth(1);
            let reserves = mnemonic.starts_with("sub") && operands.starts_with("sp,");
            let spills = operands.contains("[sp, #-") && operands.ends_with('!');
            if let Some(callee) = target.filter(|it| !it.contains(name) && self.0.contains_key(*it))
            {
                below = below.max(self.stack(callee));
            } else if mnemonic.starts_with("push") {
                own += 4 * operands.split(',').count();
            } else if reserves || spills {
                own += immediate(operands).expect("a frame of constant size");
            }
        }
        own + below
    }
}

fn immediate(operands: &str) -> Option<usize> {
    let digits = operands
        .rsplit(['#', '-'])
        .next()?
        .trim_end_matches([']', '!']);
    digits
        .strip_prefix("0x")
        .map_or(digits.parse(), |it| usize::from_str_radix(it, 16))
        .ok()
}
