//! Values that pass through keys: a value for each of some times.

use std::sync::Arc;

use super::options::choices;
use super::value::{Point, Tint, Value};
use crate::base::error::{Error, Result};

choices! {
    /// How a value moves from one key to the next.
    Ease {
        /// At a constant speed.
        #[default]
        Linear = "linear",
        /// From rest to rest, as `smoothstep` does.
        Smooth = "smooth",
        /// From rest, ever faster.
        In = "in",
        /// Ever more slowly, to rest.
        Out = "out",
        /// It stays until the next key's time, and then jumps.
        Step = "step",
    }
}

impl Ease {
    /// The share of the way from a key at `start` to one at `end` that has been covered at `time`.
    #[inline]
    pub(crate) fn progress(self, time: f64, start: f64, end: f64) -> f64 {
        if time >= end {
            return 1.0;
        }
        let part = if time <= start { 0.0 } else { (time - start) / (end - start) };
        match self {
            Self::Linear => part,
            Self::Smooth => part * part * (3.0 - 2.0 * part),
            Self::In => part * part,
            Self::Out => part * (2.0 - part),
            Self::Step => 0.0,
        }
    }
}

/// The value at `progress` from `from` to `to`. It is exact at both ends, and between two equal values.
#[inline]
pub(crate) fn between_keys(from: f64, to: f64, progress: f64) -> f64 {
    match progress {
        ..=0.0 => from,
        1.0.. => to,
        _ => from + (to - from) * progress,
    }
}

/// What to do about a key whose time is before that of the key before it.
pub(crate) const ORDER_HINT: &str = "list the keys in order of time; two at the same time make a jump";

/// The times and the values of some keys, once the times have been checked.
fn split<T>(keys: impl IntoIterator<Item = (f64, impl Into<T>)>) -> Result<(Arc<[f64]>, Vec<T>)> {
    let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().map(|(time, value)| (time, value.into())).unzip();
    if times.is_empty() {
        return Err(Error::invalid("there are no keys").with_hint("give at least one time and its value"));
    }
    if let Some(time) = times.iter().find(|time| !time.is_finite()) {
        return Err(Error::invalid(format!("a key's time is {time}, not a finite number")));
    }
    if let Some([before, after]) = times.windows(2).find(|pair| pair[1] < pair[0]) {
        let message = format!("the key at {after} comes after the one at {before}");
        return Err(Error::invalid(message).with_hint(ORDER_HINT));
    }
    Ok((times.into(), values))
}

fn through<'a>(times: &Arc<[f64]>, values: impl Iterator<Item = &'a Value>, ease: Ease) -> Value {
    let (times, values): (_, Vec<_>) = (Arc::clone(times), values.cloned().collect());
    if let [only] = &values[..] {
        return only.clone();
    }
    Value::animated(move |time| {
        let next = times.partition_point(|&key| key <= time).clamp(1, times.len() - 1);
        between_keys(
            values[next - 1].at(time),
            values[next].at(time),
            ease.progress(time, times[next - 1], times[next]),
        )
    })
}

impl Value {
    /// A number that has each key's value at that key's time, and stands still before the first and after the last.
    ///
    /// ```
    /// use rastr::{Ease, Object, Value};
    ///
    /// let grow = Value::keyframes([(0.0, 1), (2.0, 9), (5.0, 4)], Ease::Smooth)?;
    /// let ring = Object::circle([20, 20], grow);
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no key, or the times are not finite and in order. Two keys at one time make a jump.
    pub fn keyframes(keys: impl IntoIterator<Item = (f64, impl Into<Self>)>, ease: Ease) -> Result<Self> {
        let (times, values) = split::<Self>(keys)?;
        Ok(through(&times, values.iter(), ease))
    }
}

impl Point {
    /// A point that moves straight from each key to the next.
    ///
    /// # Errors
    /// If [`Value::keyframes`] would fail, or some points lie on the canvas and others in the world.
    pub fn keyframes(keys: impl IntoIterator<Item = (f64, impl Into<Self>)>, ease: Ease) -> Result<Self> {
        let (times, points) = split::<Self>(keys)?;
        let in_world = points[0].in_world;
        if points.iter().any(|point| point.in_world != in_world) {
            return Err(Error::invalid("2D and 3D points are mixed in the keys"));
        }
        let along = |axis| through(&times, points.iter().map(|point| &point.coordinates[axis]), ease);
        Ok(Self { coordinates: std::array::from_fn(along), in_world })
    }
}

impl Tint {
    /// A colour whose red, green, blue and alpha each move from one key to the next.
    ///
    /// # Errors
    /// If [`Value::keyframes`] would fail.
    pub fn keyframes(keys: impl IntoIterator<Item = (f64, impl Into<Self>)>, ease: Ease) -> Result<Self> {
        let (times, tints) = split::<Self>(keys)?;
        Ok(Self(std::array::from_fn(|channel| through(&times, tints.iter().map(|tint| &tint.0[channel]), ease))))
    }
}
