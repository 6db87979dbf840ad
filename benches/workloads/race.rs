//! Timing jobs against each other on a noisy machine.

use std::time::{Duration, Instant};

/// The milliseconds of each job. They take turns in bursts, and the quickest burst of each counts.
pub fn race<const N: usize>(mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::MAX; N];
    for _ in 0..25 {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            job();
            let (start, mut runs) = (Instant::now(), 0);
            while start.elapsed() < Duration::from_millis(20) {
                job();
                runs += 1;
            }
            *best = best.min(start.elapsed().as_secs_f64() * 1000.0 / f64::from(runs));
        }
    }
    best
}
