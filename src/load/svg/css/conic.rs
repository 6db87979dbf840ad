//! CSS's conic gradients, which Figma writes for its angular ones.

use std::f64::consts::TAU;

use glam::{DVec2, DVec4};

use super::color::{ColorContext, hex};
use super::markup::XmlWriter;
use super::quantity::{LengthContext, angle, number};
use super::syntax::{function, keyword, split, words};
use super::transform;

/// The straight pieces that stand for a transition which is curved, or whose opacity changes.
const PIECES: u8 = 16;

pub(super) struct ConicGradient {
    center: DVec2,
    /// The angle at which the gradient starts, in turns clockwise from the top.
    from: f64,
    /// Two or more stops, at rising positions in turns. Their colours are to be interpolated without premultiplying.
    stops: Vec<(f64, DVec4)>,
    repeats: bool,
}

pub(super) fn is_conic(text: &str) -> bool {
    function(text).is_some_and(|(name, _)| keyword(&name, "conic-gradient repeating-conic-gradient").is_some())
}

impl ConicGradient {
    /// Parses the gradient for a box of this `size`.
    pub fn read(text: &str, size: DVec2, metrics: &LengthContext, colors: ColorContext) -> Option<Self> {
        let (name, arguments) = function(text).filter(|_| is_conic(text))?;
        let mut arguments = split(arguments, b',').map(|it| words(it).collect::<Vec<_>>()).peekable();
        let setup = arguments.next_if(|it| it.first().is_some_and(|word| keyword(word, "from at").is_some()));
        let (from, place) = match setup.as_deref().unwrap_or_default() {
            [word, from, place @ ..] if word.eq_ignore_ascii_case("from") => (angle(from)? / 360.0, place),
            place => (0.0, place),
        };
        let center = match place {
            [] => size / 2.0,
            [word, place @ ..] if word.eq_ignore_ascii_case("at") => {
                transform::origin(&place.join(" "), metrics, size)?
            }
            _ => return None,
        };
        // Each has a position or a colour, or both. One without a colour is a hint.
        let mut written = Vec::new();
        for words in arguments {
            let turns = |word: &str| angle(word).map(|it| it / 360.0).or_else(|| percentage(word));
            match (colors.read(words.first()?), &words[1..]) {
                (None, []) if written.last().is_some_and(|it: &(_, Option<_>)| it.1.is_some()) => {
                    written.push((Some(turns(words[0])?), None));
                }
                (color @ Some(_), []) => written.push((None, color)),
                (color @ Some(_), positions @ ([_] | [_, _])) => {
                    for position in positions {
                        written.push((Some(turns(position)?), color));
                    }
                }
                _ => return None,
            }
        }
        written.last()?.1?;
        let stops = interpolated(&positioned(&written));
        let is_finite = from.is_finite() && stops.iter().all(|stop| stop.0.abs() < 1e9);
        is_finite.then(|| Self { center, from, stops, repeats: name.starts_with("repeating") })
    }

    /// Writes it as a linear gradient whose x is the angle in turns. Its `id` must mark it as conic.
    pub fn write(&self, id: &str, out: &mut XmlWriter) {
        let (first, last) = (self.stops[0].0, self.stops[self.stops.len() - 1].0);
        // Offsets lie between 0 and 1, and positions need not.
        let repeats = self.repeats && last - first > 1e-6;
        let (start, end) = if repeats { (first, last) } else { (first.min(0.0), last.max(1.0)) };
        let (sin, cos) = libm::sincos(TAU * (self.from - 0.25));
        let DVec2 { x, y } = self.center;
        out.raw("<linearGradient").attribute("id", id).number("x1", start).number("x2", end);
        out.attribute("gradientTransform", &format!("matrix({cos:e} {sin:e} {:e} {cos:e} {x:e} {y:e})", -sin));
        out.attribute("spreadMethod", if repeats { "repeat" } else { "pad" });
        out.raw(r#" gradientUnits="userSpaceOnUse" color-interpolation="sRGB">"#);
        for &(position, color) in &self.stops {
            out.raw("<stop").number("offset", (position - start) / (end - start));
            out.attribute("stop-color", &hex(color)).raw("/>");
        }
        out.raw("</linearGradient>");
    }
}

fn percentage(text: &str) -> Option<f64> {
    number(text, 1.0).filter(|_| text.contains('%'))
}

/// Gives every stop a position: none is before an earlier one, and those without are spread evenly.
fn positioned(written: &[(Option<f64>, Option<DVec4>)]) -> Vec<(f64, Option<DVec4>)> {
    let mut stops = vec![(written[0].0.unwrap_or(0.0), written[0].1)];
    for (index, &(position, _)) in written.iter().enumerate().skip(1) {
        let Some(position) = position.or((index + 1 == written.len()).then_some(1.0)) else { continue };
        let (start, waiting) = (stops[stops.len() - 1].0, &written[stops.len()..=index]);
        let step = (position - start).max(0.0) / waiting.len() as f64;
        stops.extend(waiting.iter().zip(1..).map(|(stop, count)| (start + step * f64::from(count), stop.1)));
    }
    stops
}

/// Adds the stops that make SVG's interpolation follow that of CSS, which has hints and premultiplies.
fn interpolated(stops: &[(f64, Option<DVec4>)]) -> Vec<(f64, DVec4)> {
    let (mut all, mut previous, mut hint) = (Vec::new(), None::<(f64, DVec4)>, None);
    for &(end, color) in stops {
        let Some(to) = color else {
            hint = Some(end);
            continue;
        };
        let (start, from) = previous.replace((end, to)).unwrap_or((end, to));
        let middle = hint.take().filter(|_| end > start).map(|hint| (hint - start) / (end - start));
        let exponent = middle.map_or(1.0, |middle| libm::log(0.5) / libm::log(middle.clamp(1e-6, 1.0 - 1e-6)));
        let pieces = if middle.is_some() || from.w != to.w && end > start { PIECES } else { 1 };
        all.extend((0..=pieces).map(|piece| {
            let part = f64::from(piece) / f64::from(pieces);
            let share = libm::pow(part, exponent);
            let alpha = from.w * (1.0 - share) + to.w * share;
            // Where nothing shows, the colour is that of the other end.
            let weight = if alpha > 0.0 { to.w * share / alpha } else { 1.0 - share };
            (start + (end - start) * part, (from * (1.0 - weight) + to * weight).with_w(alpha))
        }));
    }
    if all.len() > 2 {
        all.dedup();
    }
    if let [only] = all[..] { vec![only; 2] } else { all }
}
