//! Ticks at round dates and times of day.

use super::ticks::{Step, Tick};
use crate::base::calendar::{DAY, Date, MONTHS};
use crate::scene::plot::Scale;

const HOUR: f64 = 3600.0;
const YEAR: f64 = 365.0 * DAY;

/// The round lengths of time, in seconds, from one second to a week.
const STEPS: [f64; 20] = [
    1.0,
    2.0,
    5.0,
    10.0,
    15.0,
    30.0,
    60.0,
    120.0,
    300.0,
    600.0,
    900.0,
    1800.0,
    HOUR,
    2.0 * HOUR,
    3.0 * HOUR,
    6.0 * HOUR,
    12.0 * HOUR,
    DAY,
    2.0 * DAY,
    7.0 * DAY,
];

/// The shortest round length of time that is at least `least`.
pub(super) fn step(least: f64) -> f64 {
    match STEPS.into_iter().find(|&step| step >= least) {
        _ if least <= 0.5 => Step::at_least(least).times(1.0),
        Some(step) => step,
        None => Step::at_least(least / (7.0 * DAY)).times(7.0 * DAY),
    }
}

pub(super) fn ticks(scale: Scale, [low, high]: [f64; 2], apart: f64) -> Vec<Tick> {
    if scale == Scale::Date && apart > 14.0 * DAY {
        let months = [1, 2, 3, 6].into_iter().find(|&months| months as f64 * 30.0 * DAY >= apart);
        let months = months.unwrap_or_else(|| 12 * Step::at_least((apart / YEAR).clamp(1.0, 1e9)).times(1.0) as i64);
        let [first, last] = [low, high].map(Date::at).map(|date| (12 * date.year + date.month - 1).div_euclid(months));
        let dates = (first..=last).map(|at| at * months).map(|at| Date {
            year: at.div_euclid(12),
            month: at.rem_euclid(12) + 1,
            day: 1,
        });
        let label = |date: Date| if date.month == 1 { date.year.to_string() } else { month(date).to_owned() };
        let ticks = dates.map(|date| Tick { at: date.seconds(), label: label(date) });
        return ticks.filter(|tick| (low..=high).contains(&tick.at)).collect();
    }
    let step = step(apart);
    // Weeks start on Monday, and 1970 started on a Thursday.
    let start = if scale == Scale::Date && step >= 7.0 * DAY { 4.0 * DAY } else { 0.0 };
    let decimals = (-libm::log10(step) - 1e-9).ceil().clamp(0.0, 6.0) as usize;
    let label = |at: f64| match scale {
        Scale::Date if at % DAY == 0.0 => format!("{} {}", month(Date::at(at)), Date::at(at).day),
        _ => clock(if scale == Scale::Date { at.rem_euclid(DAY) } else { at }, (step < 60.0).then_some(decimals)),
    };
    let counts = ((low - start) / step).ceil() as i64..=((high - start) / step).floor() as i64;
    counts.map(|count| start + count as f64 * step).map(|at| Tick { at, label: label(at) }).collect()
}

/// What the labels of these ticks leave unsaid about their dates: the year, or the day.
pub(super) fn context(ticks: &[Tick]) -> Option<String> {
    let [first, last] = [ticks.first()?, ticks.last()?].map(|tick| Date::at(tick.at));
    if ticks.iter().any(|tick| tick.label.bytes().all(|byte| byte.is_ascii_digit())) {
        None
    } else if ticks.iter().all(|tick| tick.at % DAY != 0.0) {
        Some(format!("{} {}, {}", month(first), first.day, first.year))
    } else if first.year == last.year {
        Some(first.year.to_string())
    } else {
        Some(format!("{} to {}", first.year, last.year))
    }
}

/// A date as `2024-01-31 13:05:59`, without the parts at its end that are zero.
pub(super) fn in_full(scale: Scale, seconds: f64) -> String {
    let time =
        |seconds: f64| clock(seconds, (seconds % 60.0 != 0.0).then_some(if seconds.fract() == 0.0 { 0 } else { 3 }));
    let Date { year, month, day } = Date::at(seconds);
    match seconds.rem_euclid(DAY) {
        _ if scale == Scale::Time => time(seconds),
        0.0 => format!("{year}-{month:02}-{day:02}"),
        in_day => format!("{year}-{month:02}-{day:02} {}", time(in_day)),
    }
}

fn month(date: Date) -> &'static str {
    &MONTHS[date.month as usize - 1][..3]
}

/// Hours and minutes, and with `decimals` also seconds.
fn clock(seconds: f64, decimals: Option<usize>) -> String {
    let (sign, places) = (if seconds < 0.0 { "-" } else { "" }, decimals.unwrap_or(0));
    let unit = 10_i64.pow(places as u32);
    let units = (seconds.abs() * unit as f64).round() as i64;
    let (whole, fraction) = (units / unit, units % unit);
    let start = format!("{sign}{:02}:{:02}", whole / 3600, whole / 60 % 60);
    match decimals {
        None => start,
        Some(0) => format!("{start}:{:02}", whole % 60),
        Some(_) => format!("{start}:{:02}.{fraction:0places$}", whole % 60),
    }
}
