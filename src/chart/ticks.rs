//! Round numbers along an axis, and how they are written.

use super::calendar;
use crate::scene::plot::Scale;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tick {
    /// The position along the axis.
    pub at: f64,
    pub label: String,
}

/// The ticks from `low` to `high`, as dense as they can be while they are at least `apart` from each other.
pub(crate) fn ticks(scale: Scale, [low, high]: [f64; 2], apart: f64) -> Vec<Tick> {
    // No axis has room for more ticks than this.
    let apart = apart.max((high - low) / 1000.0);
    match scale {
        Scale::Log => logarithmic([low, high], apart),
        Scale::Date | Scale::Time => calendar::ticks(scale, [low, high], apart),
        Scale::Linear => linear([low, high], Step::at_least(apart)),
        Scale::Whole | Scale::Category => linear([low, high], Step::at_least(apart.max(1.0))),
    }
}

/// A round distance: 1, 2 or 5 times a power of ten.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    digit: f64,
    exponent: i32,
}

impl Step {
    pub fn at_least(least: f64) -> Self {
        let exponent = exponent_of(least.max(1e-300));
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| Self { digit, exponent });
        steps
            .find(|step| step.times(1.0) >= least * (1.0 - 1e-9))
            .unwrap_or(Self { digit: 1.0, exponent: exponent + 1 })
    }

    /// A multiple of the step. Dividing by a whole power gives the same number as its decimal spelling does.
    pub fn times(self, count: f64) -> f64 {
        let power = libm::pow(10.0, self.exponent.abs().into());
        0.0 + if self.exponent < 0 { count * self.digit / power } else { count * self.digit * power }
    }

    pub fn multiples(self, [low, high]: [f64; 2]) -> impl Iterator<Item = f64> {
        let step = self.times(1.0);
        ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
            .map(move |count| self.times(count as f64))
    }
}

fn exponent_of(value: f64) -> i32 {
    if value == 0.0 { 0 } else { (libm::log10(value.abs()) + 1e-12).floor().clamp(-330.0, 330.0) as i32 }
}

/// The letters for thousands, millions, billions and trillions.
const SUFFIXES: [&str; 5] = ["", "k", "M", "B", "T"];

fn linear(range: [f64; 2], step: Step) -> Vec<Tick> {
    let values: Vec<_> = step.multiples(range).collect();
    let largest = values.iter().map(|&value| exponent_of(value) - 400 * i32::from(value == 0.0)).max().unwrap_or(0);
    // The labels share a power of ten and a number of decimals. Years and the like stay as they are.
    let thousands = (largest / 3).min((step.exponent + 1) / 3);
    let (power, suffix) = match largest {
        ..-4 | 15.. => (largest, format!("e{largest}")),
        4.. if thousands > 0 => (3 * thousands, SUFFIXES[thousands as usize].to_owned()),
        _ => (0, String::new()),
    };
    let (unit, decimals) = (libm::pow(10.0, power.into()), (power - step.exponent).clamp(0, 20) as usize);
    let label = |at: f64| if at == 0.0 { "0".to_owned() } else { format!("{:.decimals$}{suffix}", at / unit) };
    values.into_iter().map(|at| Tick { at, label: label(at) }).collect()
}

fn logarithmic([low, high]: [f64; 2], apart: f64) -> Vec<Tick> {
    let is_plain = low > -5.0 && high < 15.0;
    let tick = |digit: f64, exponent: i32| {
        let label = match exponent {
            _ if !is_plain && !(0..3).contains(&exponent) => format!("{digit}e{exponent}"),
            3.. => {
                format!("{}{}", Step { digit, exponent: exponent % 3 }.times(1.0), SUFFIXES[exponent as usize / 3 % 5])
            }
            _ => Step { digit, exponent }.times(1.0).to_string(),
        };
        Tick { at: f64::from(exponent) + libm::log10(digit), label }
    };
    let with_digits = |digits: &[f64]| -> Vec<Tick> {
        let decades = low.floor().max(-330.0) as i32..=high.floor().min(330.0) as i32;
        let all = decades.flat_map(|exponent| digits.iter().map(move |&digit| tick(digit, exponent)));
        all.filter(|tick| (low - 1e-9..=high + 1e-9).contains(&tick.at)).collect()
    };
    if high - low < 0.8 && high.abs() < 300.0 {
        // Within a decade the ticks are closest at the top.
        let [bottom, below, top] = [low, high - apart, high].map(|at| libm::pow(10.0, at));
        let ticks = linear([bottom, top], Step::at_least(top - below)).into_iter().filter(|tick| tick.at > 0.0);
        ticks.map(|tick| Tick { at: libm::log10(tick.at), ..tick }).collect()
    } else if apart <= 0.3 && high - low < 3.0 {
        with_digits(&[1.0, 2.0, 5.0])
    } else if apart <= 0.47 && high - low < 3.0 {
        with_digits(&[1.0, 3.0])
    } else {
        let stride = apart.ceil().max(1.0);
        with_digits(&[1.0]).into_iter().filter(|tick| tick.at % stride == 0.0).collect()
    }
}

/// A value as it is read off: with up to `digits` significant digits, but with all those before the point.
pub(crate) fn value_text(scale: Scale, value: f64, digits: usize) -> String {
    if matches!(scale, Scale::Date | Scale::Time) {
        return calendar::in_full(scale, value);
    }
    // People round a half away from zero, and `format!` rounds it to even.
    let value = if value.is_normal() && value.abs() < 1e14 { value * (1.0 + f64::EPSILON) } else { value };
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match exponent_of(rounded) {
        ..-4 | 15.. => format!("{rounded:e}"),
        exponent if exponent >= digits as i32 => format!("{value:.0}"),
        _ => (rounded + 0.0).to_string(),
    }
}
