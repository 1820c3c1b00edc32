//! A monitor on the heap can stand in a list with those from the macro.

use super::DynMonitor;
use crate::any::{AnyMonitor, sealed::Sealed};
use crate::runtime::Fill;
use crate::table::Atom;
use crate::{Error, Verdict, Violation};

impl Sealed for DynMonitor {}

impl AnyMonitor for DynMonitor {
    fn step_by_name(
        &mut self,
        time: u64,
        holds: &mut dyn FnMut(Atom<&str>) -> bool,
    ) -> Result<Verdict, Error> {
        let ask = |Atom { name, comparison }: &Atom<String>| {
            let comparison = *comparison;
            holds(Atom { name, comparison })
        };
        let atoms: Vec<bool> = self.program.atoms.iter().map(ask).collect();
        self.step(time, &atoms)
    }

    fn advance(&mut self, now: u64) -> Result<Verdict, Error> {
        self.advance(now)
    }

    fn next_deadline(&self) -> Option<u64> {
        self.next_deadline()
    }

    fn finish(&mut self) -> Result<Verdict, Error> {
        self.finish()
    }

    fn verdict(&self) -> Result<Verdict, Error> {
        self.verdict()
    }

    fn violation(&self) -> Option<Violation> {
        self.violation()
    }

    fn violations(&self) -> u32 {
        self.violations()
    }

    fn reset(&mut self) {
        self.reset();
    }

    fn conjunct_count(&self) -> usize {
        self.program.conjuncts.len()
    }

    fn conjunct_name(&self, conjunct: usize) -> Option<&str> {
        self.program.conjuncts.get(conjunct).map(String::as_str)
    }

    fn conjunct_status(&self, conjunct: usize) -> Option<Result<Verdict, Error>> {
        (conjunct < self.conjunct_count()).then(|| self.engine.status(conjunct))
    }

    fn take_failed_conjunct(&mut self) -> Option<usize> {
        self.engine.take_failed()
    }

    fn reset_conjunct(&mut self, conjunct: usize) -> Result<(), Error> {
        match conjunct < self.conjunct_count() {
            true => {
                Fill::<u64>::interrupt(&mut self.filler);
                self.engine.restart(&((), ()), conjunct)
            }
            false => Ok(()),
        }
    }
}
