//! Runs the parts of a search side by side.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// More threads than this would only wait for each other.
pub(crate) const MAX_THREADS: usize = 256;

/// A thread's panic is passed on when it is joined, so until then the others may carry on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
