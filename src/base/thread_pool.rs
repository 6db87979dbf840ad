//! The threads that help the caller draw a frame.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The pool has one thread fewer than there are cores, since the caller works too. A spare one would wake to look for
/// work, and take a core from those that have some. It is `None` where there is one core, or no thread can be started.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let count = std::thread::available_parallelism().map_or(0, |cores| cores.get() - 1);
    let builder = ThreadPoolBuilder::new().num_threads(count).thread_name(|index| format!("rastr-{index}"));
    (count > 0).then(|| builder.build().ok()).flatten()
});

/// How long the caller spins before it sleeps. Falling asleep and being woken takes about as long as a small band does.
const SPIN_TIME: Duration = Duration::from_micros(300);

/// The number of threads that can work at once, the caller's among them.
pub(crate) fn size() -> usize {
    POOL.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
}

/// Runs `work` once for each of `states`, the first on this thread.
pub(crate) fn run<T: Send>(states: &mut [T], work: impl Fn(&mut T) + Sync) {
    let pool = if states.len() > 1 { POOL.as_ref() } else { None };
    let (Some(pool), [own, others @ ..]) = (pool, &mut *states) else {
        return states.iter_mut().for_each(work);
    };
    let unfinished = AtomicUsize::new(others.len());
    pool.in_place_scope(|scope| {
        for state in others {
            scope.spawn(|_| {
                work(state);
                unfinished.fetch_sub(1, Ordering::Relaxed);
            });
        }
        work(own);
        let start = Instant::now();
        while unfinished.load(Ordering::Relaxed) > 0 && start.elapsed() < SPIN_TIME {
            std::thread::yield_now();
        }
    });
}

/// Does the jobs on at most `threads` threads, each of which takes the next job in turn.
///
/// The caller must hold no lock that drawing takes, since it waits for threads that may be drawing another frame.
pub(crate) fn for_each<T>(threads: usize, jobs: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let (most, jobs) = (jobs.size_hint().1.unwrap_or(threads), Mutex::new(jobs));
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    run_on(threads.min(most).max(1), &|| std::iter::from_fn(next).for_each(&work));
}

/// It is not generic, so that the pool's code is compiled once for all kinds of job.
fn run_on(threads: usize, work: &(dyn Fn() + Sync)) {
    run(&mut vec![(); threads], |()| work());
}
