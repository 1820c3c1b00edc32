//! Logs that are still being written, and readers that go away.

use crate::command::{Folder, Printed, RESPONSE};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

fn start(folder: &Folder, options: &[&str]) -> Child {
    let mut command = folder.command(&[&["run", RESPONSE, "-"], options].concat());
    command.stdin(Stdio::piped()).spawn().unwrap()
}

fn send(child: &mut Child, text: &str) {
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
}

fn lines_of(child: &mut Child) -> Receiver<String> {
    let (sender, receiver) = channel();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    std::thread::spawn(move || {
        lines
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
    });
    receiver
}

#[test]
fn a_violation_is_reported_while_the_pipe_is_open() {
    let vcd = "$var wire 1 a req $end $var wire 1 b ack $end $enddefinitions $end\n#0 1a 0b\n#6\n";
    let json = "{\"time\":0,\"event\":\"req\"}\n{\"time\":6,\"event\":\"tick\"}\n";
    for log in [
        "time,req,ack\r0,1,0\r6,0,0\r",
        "# time req ack\n0 1 0\n6 0 0\n\n",
        json,
        vcd,
    ] {
        let folder = Folder::new();
        let mut child = start(&folder, &[]);
        let lines = lines_of(&mut child);
        send(&mut child, log);
        let next = || lines.recv_timeout(Duration::from_secs(120)).expect(log);
        assert_eq!(next(), "violated");
        assert!(next().contains("found at line"));
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn a_pipe_gives_one_json_object() {
    let folder = Folder::new();
    let mut child = start(&folder, &["--json"]);
    send(&mut child, "time,req,ack\n0,1,0\n6,1,0\n12,0,0\n");
    let printed = Printed::from(child.wait_with_output().unwrap());
    assert_eq!(printed.findings().1, ["0", "6"]);
}

#[test]
fn a_closed_output_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut child = start(&folder, &[]);
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "time,req,ack").unwrap();
    // The log never ends, so only the closed output can end the command.
    let rows = (0u64..).take_while(|row| writeln!(input, "{},1,0", row * 6).is_ok());
    assert!(rows.count() >= 2);
    let printed = Printed::from(child.wait_with_output().unwrap());
    assert_eq!((printed.status, printed.err.as_str()), (Some(1), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_log() {
    let folder = Folder::new();
    let mut child = start(&folder, &["--show", "0"]);
    send(&mut child, "time,req,ack\n");
    let mut peak_after = |rows: std::ops::Range<u32>| -> u32 {
        let row = |time: u32| format!("{time},{},{}\n", time % 2, u8::from(time % 9 == 0));
        send(&mut child, &rows.map(row).collect::<String>());
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .unwrap();
        peak.trim_end_matches("kB").trim().parse().unwrap()
    };
    let (short, long) = (peak_after(0..150_000), peak_after(150_000..750_000));
    assert!(long < short + 512, "{short} kB, then {long} kB");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
