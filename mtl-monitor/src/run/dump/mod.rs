//! Checks the dump of a flight recorder, if that is what the input has.

mod evidence;
mod replay;

use super::source::Source;
use super::{Console, Error, Explanation, Format, Input, Outcome, Run};
use crate::log::dump::{self, Search, Tripwire};
use crate::recorder::layout::TEXT_MARK;

/// How much of a file is searched for a dump that nobody asked for.
const SEARCHED_BYTES: u64 = 16 << 20;

/// Checks the input's dump, or else hands the input to `as_log`.
pub fn check_or(
    run: &Run,
    source: &Source,
    input: &Input,
    console: &mut dyn Console,
    as_log: impl FnOnce(&Input, &mut dyn Console) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let (name, is_pipe) = (&input.name, input.size().is_none());
    let limit = match run.log.format {
        Some(Format::Dump) => u64::MAX,
        Some(_) => return as_log(input, console),
        None if is_pipe => 0,
        None => SEARCHED_BYTES,
    };
    let start = || (input.start()).map_err(|cause| Error::new(format!("{name}: {cause}")));
    let find = |bytes, limit| {
        dump::find(bytes, Search { limit, is_pipe }).map_err(|it| Error::in_log(name, it))
    };
    let mut recording = find(start()?, limit)?;
    if recording.is_none() && run.log.format.is_none() {
        if !is_pipe {
            return as_log(input, console);
        }
        let wire = Tripwire::new(start()?);
        let pipe = Input::of_pipe(Box::new(wire.clone()), name.clone());
        let outcome = as_log(
            &pipe,
            &mut Disarming {
                console,
                wire: &wire,
            },
        );
        let Some(rest) = wire.into_rest() else {
            return outcome;
        };
        // The lines before it were not counted.
        let unplaced = |it: crate::log::Error| Error::new(format!("{name}: {}", it.message));
        let limit = u64::MAX;
        recording = dump::find(rest, Search { limit, is_pipe }).map_err(unplaced)?;
    }
    let absent = || {
        Error::new(format!(
            "{name}: no line has a dump, which starts `{TEXT_MARK}`"
        ))
    };
    let recording = recording.ok_or_else(absent)?;
    replay::check(run, source, &recording, name, console.wants_diagram())
}

/// Once violations in a pipe's own lines have been told, the verdict must be theirs.
struct Disarming<'a> {
    console: &'a mut dyn Console,
    wire: &'a Tripwire,
}

impl Console for Disarming<'_> {
    fn wants_diagram(&self) -> bool {
        self.console.wants_diagram()
    }

    fn draw(&mut self, svg: &str) {
        self.console.draw(svg);
    }

    fn announce(&mut self, violations: &[Explanation]) -> bool {
        self.wire.disarm();
        self.console.announce(violations)
    }

    fn progress(&mut self, bytes: u64, events: u64, violations: u64) {
        self.console.progress(bytes, events, violations);
    }
}
