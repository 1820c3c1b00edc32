//! The time and memory that a question may take, shared by all its searches and threads.

use super::{Error, Options, Statistics, Unknown};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

/// The work between two looks at the clock. A unit of work is some ten nanoseconds.
const POLL_WORK: u64 = 1 << 15;
const REPORT_MILLIS: u64 = 100;

/// Why a search ends without an answer.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// It has used the work that it was given.
    Quota,
    /// Another thread has the answer.
    Cancelled,
    Unknown(Unknown),
    Error(Error),
}

impl Stop {
    /// Why a whole question has no answer.
    pub fn into_unknown(self) -> Result<Unknown, Error> {
        match self {
            Self::Unknown(cause) => Ok(cause),
            Self::Error(error) => Err(error),
            Self::Quota | Self::Cancelled => unreachable!("only a part of a search stops so"),
        }
    }
}

impl<Cause: Into<Error>> From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Error(cause.into())
    }
}

pub(crate) struct Budget<'a> {
    pub options: &'a Options,
    start: Instant,
    memory: AtomicUsize,
    peak_memory: AtomicUsize,
    stored_states: AtomicU64,
    reported_at: AtomicU64,
}

impl<'a> Budget<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            start: Instant::now(),
            memory: AtomicUsize::new(0),
            peak_memory: AtomicUsize::new(0),
            stored_states: AtomicU64::new(0),
            reported_at: AtomicU64::new(0),
        }
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            stored_states: self.stored_states.load(Relaxed),
            peak_memory: self.peak_memory.load(Relaxed),
            elapsed: self.start.elapsed(),
        }
    }

    /// A meter that stops when `cancelled` is set.
    pub fn meter(&'a self, cancelled: &'a AtomicBool) -> Meter<'a> {
        Meter {
            budget: self,
            cancelled: [cancelled; 2],
            quota: u64::MAX,
            work: 0,
            next_poll: 0,
            memory: 0,
            reported_memory: 0,
            unreported_states: 0,
        }
    }

    /// Changes the memory in use, by a wrapping sum, and returns the total.
    pub fn add_memory(&self, change: usize) -> usize {
        let total = self.memory.fetch_add(change, Relaxed).wrapping_add(change);
        // It is below 0 if a thread has freed what another has yet to report.
        let total = (total as isize).max(0) as usize;
        self.peak_memory.fetch_max(total, Relaxed);
        total
    }

    /// When the time limit runs out.
    pub fn deadline(&self) -> Option<Instant> {
        self.start.checked_add(self.options.timeout?)
    }

    /// For work that no meter counts.
    pub fn check_time(&self) -> Result<(), Stop> {
        match self.options.timeout {
            Some(limit) if self.start.elapsed() >= limit => {
                Err(Stop::Unknown(Unknown::Timeout(limit)))
            }
            _ => Ok(()),
        }
    }

    fn report_progress(&self, elapsed: Duration) {
        let (now, last) = (elapsed.as_millis() as u64, self.reported_at.load(Relaxed));
        let due = now >= last + REPORT_MILLIS
            && (self
                .reported_at
                .compare_exchange(last, now, Relaxed, Relaxed))
            .is_ok();
        if let Some(progress) = self.options.progress.as_ref().filter(|_| due) {
            progress.report(&self.statistics());
        }
    }
}

/// One search's account with the budget. Dropping it gives its memory back.
pub(crate) struct Meter<'a> {
    budget: &'a Budget<'a>,
    /// Either stops it.
    cancelled: [&'a AtomicBool; 2],
    /// The work after which it stops with [`Stop::Quota`].
    pub quota: u64,
    work: u64,
    next_poll: u64,
    memory: usize,
    reported_memory: usize,
    unreported_states: u64,
}

impl<'a> Meter<'a> {
    /// A new account with the same budget.
    pub fn sibling(&self) -> Self {
        self.budget.meter(self.cancelled[0])
    }

    pub fn also_cancelled_by(mut self, flag: &'a AtomicBool) -> Self {
        self.cancelled[1] = flag;
        self
    }

    pub fn options(&self) -> &'a Options {
        self.budget.options
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.budget.deadline()
    }

    pub fn check_time(&self) -> Result<(), Stop> {
        self.budget.check_time()
    }

    pub fn work_done(&self) -> u64 {
        self.work
    }

    /// Every loop of a search calls this, so that no limit is overrun by much.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Stop> {
        self.work += amount as u64;
        match self.work < self.next_poll {
            true => Ok(()),
            false => self.poll(),
        }
    }

    /// Counts work that is done already. The next call of [`work`](Self::work) heeds the limits.
    pub fn charge(&mut self, amount: u64) {
        self.work += amount;
    }

    pub fn allocate(&mut self, bytes: usize) {
        self.memory = self.memory.wrapping_add(bytes);
    }

    /// The bytes may be on another meter, so that only the sum of all means anything.
    pub fn free(&mut self, bytes: usize) {
        self.memory = self.memory.wrapping_sub(bytes);
    }

    pub fn count_state(&mut self) {
        self.unreported_states += 1;
    }

    #[cold]
    pub fn poll(&mut self) -> Result<(), Stop> {
        let (options, elapsed) = (self.budget.options, self.budget.start.elapsed());
        // A small memory limit is looked at sooner, or it would be overrun many times over.
        self.next_poll = self.work + POLL_WORK.min(options.memory_limit as u64 / 256);
        let memory = self.report();
        self.budget.report_progress(elapsed);
        if self.cancelled.iter().any(|it| it.load(Relaxed)) {
            return Err(Stop::Cancelled);
        }
        self.budget.check_time()?;
        if memory > options.memory_limit {
            Err(Stop::Unknown(Unknown::Memory(options.memory_limit)))
        } else if self.work > self.quota {
            Err(Stop::Quota)
        } else {
            Ok(())
        }
    }

    /// Brings the budget up to date, and returns the memory of all its meters.
    fn report(&mut self) -> usize {
        let states = std::mem::take(&mut self.unreported_states);
        self.budget.stored_states.fetch_add(states, Relaxed);
        let change = self.memory.wrapping_sub(self.reported_memory);
        self.reported_memory = self.memory;
        self.budget.add_memory(change)
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.report();
        self.budget.add_memory(self.memory.wrapping_neg());
    }
}

/// About what the allocator takes for a slice.
pub(crate) fn heap_size<T>(slice: &[T]) -> usize {
    match size_of_val(slice) {
        0 => 0,
        bytes => bytes + 24,
    }
}
