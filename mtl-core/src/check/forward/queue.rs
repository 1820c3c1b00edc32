//! The states whose edges are still to be taken, lowest rank first, shared by a pass's threads.

use crate::check::threads::lock;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex, PoisonError};

/// With several threads, each takes up to this many tasks for one lock.
const MAX_BATCH: usize = 16;

pub(super) struct Queue<Task> {
    state: Mutex<State<Task>>,
    changed: Condvar,
    threads: usize,
}

struct State<Task> {
    by_rank: BTreeMap<u32, VecDeque<Task>>,
    /// The threads that may still add tasks.
    busy: usize,
    sleeping: usize,
    closed: bool,
}

/// One thread's end of the queue. Dropping it ends the pass for all.
pub(super) struct Hand<'a, Task> {
    queue: &'a Queue<Task>,
    taken: VecDeque<Task>,
    added: Vec<(u32, Task)>,
}

impl<Task> Queue<Task> {
    pub fn new(threads: usize) -> Self {
        let state = State {
            by_rank: BTreeMap::new(),
            busy: 1,
            sleeping: 0,
            closed: false,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            threads,
        }
    }

    /// The hand of a thread. Thread 0 brings the first tasks, and counts as busy from the start.
    pub fn hand(&self, thread: usize) -> Hand<'_, Task> {
        lock(&self.state).busy += usize::from(thread > 0);
        Hand {
            queue: self,
            taken: VecDeque::new(),
            added: Vec::new(),
        }
    }
}

impl<Task> Hand<'_, Task> {
    pub fn push(&mut self, rank: u32, task: Task) {
        self.added.push((rank, task));
    }

    /// Waits for a task. There is none once no thread has any, or one has left.
    pub fn pop(&mut self) -> Option<Task> {
        if self.taken.is_empty() {
            self.exchange();
        }
        self.taken.pop_front()
    }

    fn exchange(&mut self) {
        let mut state = lock(&self.queue.state);
        for (rank, task) in self.added.drain(..) {
            state.by_rank.entry(rank).or_default().push_back(task);
        }
        state.busy -= 1;
        while !state.closed {
            if let Some(mut lowest) = state.by_rank.first_entry() {
                let tasks = lowest.get_mut();
                let share = tasks.len() / (4 * self.queue.threads);
                let most = if self.queue.threads > 1 { MAX_BATCH } else { 1 };
                (self.taken).extend(tasks.drain(..share.clamp(1, most)));
                if tasks.is_empty() {
                    lowest.remove();
                }
                state.busy += 1;
                if state.sleeping > 0 && !state.by_rank.is_empty() {
                    self.queue.changed.notify_one();
                }
                return;
            }
            if state.busy == 0 {
                return;
            }
            state.sleeping += 1;
            state = (self.queue.changed.wait(state)).unwrap_or_else(PoisonError::into_inner);
            state.sleeping -= 1;
        }
    }
}

impl<Task> Drop for Hand<'_, Task> {
    fn drop(&mut self) {
        lock(&self.queue.state).closed = true;
        self.queue.changed.notify_all();
    }
}
