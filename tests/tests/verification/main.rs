//! Assertions, test traces and `build.rs`.

mod assertions;
mod build_script;
mod calibration;
mod findings;
mod levels;
mod numbers;
mod test_traces;

use std::path::{Path, PathBuf};

/// Writes a file in the tests' scratch directory.
fn written(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path
}

#[track_caller]
fn assert_mentions(message: &str, wanted: &[&str]) {
    for part in wanted {
        assert!(message.contains(part), "`{part}` is not in: {message}");
    }
}

/// A server that answers each request after 2 to 5 ticks, and never resets.
const SERVER: &str = "system:server
event:req
event:ack
event:reset
clock:1:x
process:Server
location:Server:idle{initial:}
location:Server:busy{invariant: x <= 5}
edge:Server:idle:busy:req{do: x = 0}
edge:Server:busy:idle:ack{provided: x >= 2}
";
