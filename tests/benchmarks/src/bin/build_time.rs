//! Measures what 100 typical properties add to a debug build.

use mtl_benchmarks::output;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// `A` and `B` stand for bounds, which differ in every property.
const TYPICAL: [&str; 10] = [
    "G(req -> F[<=B] ack)",
    "G(req -> F[A, B] ack)",
    "G(beat -> F[<=B] beat)",
    "G(edge -> G[<=A] !edge)",
    "G(ack -> O[A, B] req)",
    "G(send -> !On[<=B](send, send, send))",
    "G(start -> !stop U[<=B] ready)",
    "G(write -> !close S open)",
    "G(kick -> !kick U[A, B] kick) && F[<=B] kick",
    "G(req -> F[<=A](grant && F[<=B] done))",
];

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let package = root.join("target/build-time");
    fs::create_dir_all(package.join("src")).expect("a writable folder");
    let write = |name, text: &str| fs::write(package.join(name), text).expect("a writable folder");
    write(
        "Cargo.toml",
        "[package]\nname = 'properties'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nmtl-monitor.path = '../../mtl-monitor'\n",
    );
    let seconds = |properties: usize| {
        write("src/main.rs", &program(properties));
        let start = Instant::now();
        output(
            Command::new("cargo")
                .arg("build")
                .env("CARGO_INCREMENTAL", "0")
                .current_dir(&package),
        );
        start.elapsed().as_secs_f64()
    };
    seconds(0);
    let [none, hundred] =
        [0, 100].map(|count| (0..3).map(|_| seconds(count)).fold(f64::MAX, f64::min));
    println!(
        "100 properties add {:.1} s to a debug build of {none:.1} s",
        hundred - none
    );
}

fn program(properties: usize) -> String {
    let used = |(at, formula): (usize, &&str)| {
        let formula = formula
            .replace('A', &(at + 2).to_string())
            .replace('B', &(3 * at + 9).to_string());
        format!(
            "let mut m = mtl_monitor::mtl!({formula});
            _ = std::hint::black_box((m.step(0, |_| ()), m.next_deadline(), m.advance(9), m.violation()));\n"
        )
    };
    let body: String = TYPICAL
        .iter()
        .cycle()
        .take(properties)
        .enumerate()
        .map(used)
        .collect();
    format!("fn main() {{\n{body}}}")
}
