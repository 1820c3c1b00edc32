//! A battery manager in a simulated vehicle. `battery.mtl` has its requirements, and serves three
//! times: `build.rs` verifies it, [`simulate`] monitors it, and the tests check the log against it.

mod manager;
mod vehicle;

use manager::Manager;
use mtl_monitor::{Error, Violation, mtl};
use std::fmt::Write;

/// What the manager is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Boot,
    Idle,
    Precharge,
    Drive,
    Charge,
    Fault,
}

/// The manager's inputs and outputs in one turn of its loop. The spec file gives their units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signals {
    pub cell: [u16; 12],
    pub pack: u16,
    pub bus: u16,
    pub amps: i16,
    pub temp: i16,
    pub key: bool,
    pub plug: bool,
    pub reset: bool,
    pub reply: bool,

    pub mode: Mode,
    pub contactor: bool,
    pub fan: bool,
    pub alive: u8,
    pub frame: bool,
    pub request: bool,
    pub give_up: bool,
}

mtl! {
    /// All of the spec file.
    pub struct Requirements(s: &Signals) = file("battery.mtl");
}

/// A mistake to plant in the manager.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    /// It overlooks the last cell.
    ElevenCells,
    /// It retries four times.
    ExtraRetry,
    /// Its counter wraps after 14.
    ShortCounter,
}

/// What a simulation leaves behind.
pub struct Trip {
    /// A CSV file with a row for each turn in which something happened.
    pub log: String,
    /// What the monitor found, with the names of the properties.
    pub violations: Vec<(&'static str, Violation)>,
}

/// Runs the manager once in each millisecond of the vehicle's day.
pub fn simulate(bug: Option<Bug>) -> Result<Trip, Error> {
    let (mut manager, mut signals) = (Manager::new(bug), Signals::default());
    let mut monitor = Requirements::new();
    let (mut log, mut violations) = (header(), Vec::new());
    for now in 0..vehicle::END {
        let before = signals;
        vehicle::sense(now, &mut signals);
        manager.turn(now, &mut signals);

        let known = monitor.violations();
        monitor.step(now, &signals)?;
        if monitor.violations() != known {
            violations.extend(monitor.violated().zip(monitor.violation()));
        }
        // Levels keep their values, so the other turns need no row.
        if signals != before {
            write_row(&mut log, now, &signals);
        }
    }
    Ok(Trip { log, violations })
}

fn header() -> String {
    let cells: Vec<_> = (0..12).map(|at| format!("cell[{at}]")).collect();
    let flags = "key,plug,reset,reply,contactor,fan,frame,request,give_up";
    format!(
        "time,mode,pack,bus,amps,temp,alive,{},{flags}\n",
        cells.join(",")
    )
}

fn write_row(log: &mut String, now: u64, s: &Signals) {
    _ = write!(
        log,
        "{now},{:?},{},{},{},{},{}",
        s.mode, s.pack, s.bus, s.amps, s.temp, s.alive
    );
    let inputs = [s.key, s.plug, s.reset, s.reply];
    let outputs = [s.contactor, s.fan, s.frame, s.request, s.give_up];
    let flags = inputs.into_iter().chain(outputs).map(u16::from);
    for value in s.cell.into_iter().chain(flags) {
        _ = write!(log, ",{value}");
    }
    log.push('\n');
}
