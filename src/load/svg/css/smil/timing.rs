//! When an animation element last begins and ends.

use std::collections::HashMap;

use usvg::roxmltree::{Node, NodeId};

use super::is_animation;
use crate::base::limits;
use crate::load::svg::css::warnings::LeftOutAnimation;

#[derive(Clone, Copy)]
pub(super) enum Schedule {
    /// The animation waits for an event or a script, which never comes.
    Never,
    Last(Interval),
    LeftOut(LeftOutAnimation),
}

/// One run of an animation, in seconds. `end` may be infinite.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub begin: f64,
    pub end: f64,
    /// How often it goes through its values. That is 0 without a duration, since it then stays at the first.
    pub iterations: f64,
}

/// Works out schedules, which may depend on each other, and keeps them.
pub(super) struct Timeline<'a, 'b> {
    ids: &'b HashMap<&'a str, Node<'a, 'a>>,
    known: HashMap<NodeId, Schedule>,
}

impl<'a, 'b> Timeline<'a, 'b> {
    pub fn new(ids: &'b HashMap<&'a str, Node<'a, 'a>>) -> Self {
        Self { ids, known: HashMap::new() }
    }

    /// `depth` is the number of animations that are waiting for this answer.
    pub fn schedule(&mut self, animation: Node<'a, 'a>, depth: usize) -> Schedule {
        if let Some(&known) = self.known.get(&animation.id()) {
            return known;
        }
        if depth > limits::SVG_DEPTH {
            return Schedule::LeftOut(LeftOutAnimation::Timing);
        }
        // Animations that start each other in a ring never end.
        self.known.insert(animation.id(), Schedule::LeftOut(LeftOutAnimation::Endless));
        let schedule = match self.last_interval(animation, depth) {
            Ok(interval) => interval.map_or(Schedule::Never, Schedule::Last),
            Err(reason) => Schedule::LeftOut(reason),
        };
        self.known.insert(animation.id(), schedule);
        schedule
    }

    fn last_interval(&mut self, animation: Node<'a, 'a>, depth: usize) -> Result<Option<Interval>, LeftOutAnimation> {
        let begins = self.times(animation.attribute("begin").unwrap_or("0"), depth)?.into_iter();
        let restarts = animation.attribute("restart") != Some("never");
        let Some(begin) = begins.reduce(if restarts { f64::max } else { f64::min }) else { return Ok(None) };
        let ends = self.times(animation.attribute("end").unwrap_or_default(), depth)?;
        let cut = ends.into_iter().filter(|&end| end >= begin).fold(f64::INFINITY, f64::min) - begin;

        let positive = |name, parse: fn(&str) -> Option<f64>| match animation.attribute(name)?.trim() {
            "indefinite" => Some(f64::INFINITY),
            text => parse(text).filter(|it| *it > 0.0),
        };
        let simple = positive("dur", clock_value).unwrap_or(f64::INFINITY);
        let repeats =
            [positive("repeatCount", |it| it.parse().ok()).map(|it| it * simple), positive("repeatDur", clock_value)];
        let repeated = repeats.into_iter().flatten().reduce(f64::min).unwrap_or(simple);
        let active = repeated.min(cut).min(positive("max", clock_value).unwrap_or(f64::INFINITY));
        let iterations = if simple.is_finite() { active / simple } else { 0.0 };
        // Seconds in decimals do not divide exactly.
        let iterations = if (iterations - iterations.round()).abs() < 1e-9 { iterations.round() } else { iterations };
        Ok(Some(Interval { begin, end: begin + active.max(positive("min", clock_value).unwrap_or(0.0)), iterations }))
    }

    /// The times in a `begin` or `end` list that come by themselves.
    fn times(&mut self, list: &str, depth: usize) -> Result<Vec<f64>, LeftOutAnimation> {
        let mut times = Vec::new();
        for text in list.split(';').map(str::trim) {
            if text.contains("repeat") && text.contains('(') || text.starts_with("wallclock(") {
                return Err(LeftOutAnimation::Timing);
            }
            times.extend(signed_offset(text));
            for (event, is_end) in [(".begin", false), (".end", true)] {
                let Some((id, rest)) = text.rsplit_once(event) else { continue };
                let rest = rest.trim_start_matches("Event").trim();
                let delay = if rest.is_empty() { Some(0.0) } else { signed_offset(rest) };
                let base = self.ids.get(id.replace('\\', "").as_str()).filter(|it| is_animation(**it));
                let Some((&base, delay)) = base.zip(delay) else { continue };
                match self.schedule(base, depth + 1) {
                    Schedule::Never => {}
                    Schedule::Last(Interval { begin, end, .. }) => times.push(delay + if is_end { end } else { begin }),
                    Schedule::LeftOut(reason) => return Err(reason),
                }
            }
        }
        times.retain(|time| time.is_finite());
        Ok(times)
    }
}

fn signed_offset(text: &str) -> Option<f64> {
    match text.strip_prefix('-') {
        Some(rest) => clock_value(rest.trim()).map(|seconds| -seconds),
        None => clock_value(text.trim_start_matches('+').trim()),
    }
}

/// Parses a time such as `1.5s`, `200ms` or `01:30`, in seconds.
fn clock_value(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(|it: char| it.is_ascii_alphabetic());
    let unit = match &text[digits.len()..] {
        "" | "s" => 1.0,
        "ms" => 0.001,
        "min" => 60.0,
        "h" => 3600.0,
        _ => return None,
    };
    let count = digits.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
    Some(count * unit).filter(|seconds| seconds.is_finite())
}
