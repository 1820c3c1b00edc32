//! Runs the parts of a search side by side.

use std::sync::{LockResult, Mutex, MutexGuard, PoisonError, TryLockResult};

/// More threads than this would only wait for each other.
pub(crate) const MAX_THREADS: usize = 256;

/// How often a lock is tried before the thread sleeps on it.
const SPINS: usize = 2_000;

/// The search holds its locks for microseconds, and waking a thread takes far longer.
///
/// A thread's panic is passed on when it is joined, so until then the others may carry on.
#[inline]
pub(crate) fn acquire<Guard>(
    try_once: impl Fn() -> TryLockResult<Guard>,
    wait: impl FnOnce() -> LockResult<Guard>,
) -> Guard {
    for _ in 0..SPINS {
        if let Ok(guard) = try_once() {
            return guard;
        }
        std::hint::spin_loop();
    }
    wait().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    acquire(|| mutex.try_lock(), || mutex.lock())
}

/// Runs `work` on up to `count` threads, numbered from 0, which is the caller's. The system may
/// refuse the others, so thread 0 must be able to do all the work.
pub(crate) fn on_threads<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    std::thread::scope(|scope| {
        let spawn = |number| std::thread::Builder::new().spawn_scoped(scope, move || work(number));
        let others: Vec<_> = (1..count).map_while(|it| spawn(it).ok()).collect();
        let mut results = vec![work(0)];
        for thread in others {
            results.push((thread.join()).unwrap_or_else(|it| std::panic::resume_unwind(it)));
        }
        results
    })
}
