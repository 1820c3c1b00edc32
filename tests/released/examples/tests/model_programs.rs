//! The programs that check models print what their comments promise.

use std::process::Command;

/// The lines of output, without those of counterexamples.
fn headlines(program: &str) -> Vec<String> {
    let output = Command::new(program).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with(' '));
    lines.map(String::from).collect()
}

#[test]
fn lamp() {
    let lines = headlines(env!("CARGO_BIN_EXE_lamp"));
    let verdicts: Vec<_> = lines.iter().flat_map(|it| it.split(':').next()).collect();
    assert_eq!(verdicts, ["holds", "violated"]);
}

#[test]
fn fischer() {
    let lines = headlines(env!("CARGO_BIN_EXE_fischer"));
    let verdicts: Vec<_> = lines.iter().flat_map(|it| it.rsplit(' ').next()).collect();
    assert_eq!(verdicts, ["holds", "holds", "violated:"]);
}
