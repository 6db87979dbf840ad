//! Colouring by value: what is asked for, and the scale that follows from it.

mod summary;

use std::sync::Arc;

use glam::Vec4;

pub(crate) use self::summary::ValueSummary;
use super::Named;
use crate::base::colormap::Colormap;
use crate::base::error::Error;
use crate::base::printable::printable;

impl Named for Colormap {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("viridis", Self::Viridis),
        ("turbo", Self::Turbo),
        ("coolwarm", Self::Coolwarm),
        ("gray", Self::Gray),
        ("heat", Self::Heat),
    ];
}

/// A choice of how to colour by value. A field that is `None` leaves that part as it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ColorBy {
    pub property: Option<String>,
    pub range: Option<[f64; 2]>,
    pub colormap: Option<Colormap>,
}

impl ColorBy {
    /// The name that stands for an object's own colours.
    pub const NONE: &str = "none";

    pub fn property(name: impl Into<String>) -> Self {
        Self { property: Some(name.into()), ..Self::default() }
    }

    /// This choice with `newer` laid over it. A range does not outlast its property.
    pub fn merged(&self, newer: &Self) -> Self {
        let is_other = self.property.as_ref().zip(newer.property.as_ref()).is_some_and(|(old, new)| old != new);
        Self {
            property: newer.property.clone().or_else(|| self.property.clone()),
            range: newer.range.or(self.range.filter(|_| !is_other)),
            colormap: newer.colormap.or(self.colormap),
        }
    }
}

/// How one object is coloured by value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coloring {
    pub choice: ColorBy,
    /// The scale, unless the object has its own colours.
    pub scale: Option<Arc<ColorScale>>,
    pub hides_legend: bool,
}

/// The map from the values of one property to colours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColorScale {
    /// The property's name. It may hold control characters.
    pub name: String,
    /// The values that get the first and the last colour.
    pub range: [f64; 2],
    pub colormap: Colormap,
    pub summary: ValueSummary,
}

impl ColorScale {
    pub fn new(name: &str, summary: ValueSummary, choice: &ColorBy) -> Self {
        let (range, colormap) = (choice.range.unwrap_or(summary.usual), choice.colormap.unwrap_or_default());
        Self { name: name.to_owned(), range, colormap, summary }
    }

    /// Whether the two give the same colours to the same property.
    pub fn matches(&self, other: &Self) -> bool {
        (&self.name, self.range, self.colormap) == (&other.name, other.range, other.colormap)
    }

    /// How far along the range a value lies. A range of one value has that in its middle.
    #[inline]
    pub fn share(&self, value: f64) -> f64 {
        // Halves keep the difference of two huge numbers finite.
        let [low, high] = self.range.map(|end| end / 2.0);
        if low == high && value / 2.0 == low { 0.5 } else { (value / 2.0 - low) / (high - low) }
    }

    pub fn color(&self, value: f64) -> Vec4 {
        if value.is_nan() { self.colormap.nan_color() } else { self.colormap.at(self.share(value) as f32) }
    }

    /// The number of colours in [`Self::palette`], without that of NaN.
    pub const STEPS: usize = 256;

    /// The colours at even steps along the range, and then that of NaN.
    pub fn palette(&self) -> Vec<[u8; 4]> {
        let steps = (0..Self::STEPS).map(|step| self.colormap.at(step as f32 / (Self::STEPS - 1) as f32));
        let bytes = |color: Vec4| (color * 255.0 + 0.5).to_array().map(|level| level as u8);
        steps.chain([self.colormap.nan_color()]).map(bytes).collect()
    }

    /// The index of a value's colour in [`Self::palette`].
    #[inline]
    pub fn step(&self, value: f64) -> usize {
        let last = (Self::STEPS - 1) as f64;
        if value.is_nan() { Self::STEPS } else { (self.share(value).clamp(0.0, 1.0) * last + 0.5) as usize }
    }
}

/// The one of `names` that is meant: the same, or else the same but for the case of its letters.
pub(crate) fn find_name<'a>(wanted: &str, names: &[&'a str]) -> Option<&'a str> {
    let exact = names.iter().find(|name| **name == wanted);
    exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted))).copied()
}

/// The error for a property that is not among `names`.
pub(crate) fn unknown_property(wanted: &str, names: &[&str]) -> Error {
    const LISTED: usize = 24;
    let listed = names.iter().take(LISTED).map(|name| printable(name)).collect::<Vec<_>>().join(", ");
    let more = if names.len() > LISTED { ", and more that `rastr info` lists" } else { "" };
    #[cfg(feature = "files")]
    let guess = crate::base::hints::nearest(wanted, names.iter().copied())
        .map_or(String::new(), |near| format!("did you mean \"{}\"? ", printable(near)));
    #[cfg(not(feature = "files"))]
    let guess = "";
    Error::invalid(format!("there is no property \"{}\"", printable(wanted)))
        .with_hint(format!("{guess}the choices are {listed}{more}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(range: [f64; 2]) -> ColorScale {
        let choice = ColorBy { range: Some(range), colormap: Some(Colormap::Gray), property: None };
        ColorScale::new("a", ValueSummary::of([].into_iter()), &choice)
    }

    #[test]
    fn a_value_takes_its_share_of_the_range_and_nan_its_own_color() {
        let (usual, palette) = (scale([10.0, 20.0]), scale([0.0; 2]).palette());
        let levels = [f64::NEG_INFINITY, 9.0, 10.0, 12.0, 20.0, 1e300].map(|value| palette[usual.step(value)][0]);
        assert_eq!(levels, [0, 0, 0, 51, 255, 255]);
        assert_eq!(scale([f64::MIN, f64::MAX]).share(0.0), 0.5);
        assert_eq!([2.0, 3.0, 4.0].map(|value| scale([3.0; 2]).step(value)), [0, 128, 255]);
        for colormap in Colormap::all() {
            let palette = ColorScale { colormap, ..usual.clone() }.palette();
            let distance = |color: &[u8; 4]| (0..3).map(|c| color[c].abs_diff(palette[usual.step(f64::NAN)][c])).max();
            assert!(palette[..ColorScale::STEPS].iter().all(|color| distance(color) > Some(40)), "{colormap:?}");
        }
    }

    #[test]
    fn a_range_goes_with_its_property() {
        let fixed = ColorBy { range: Some([0.0, 1.0]), ..ColorBy::property("a") };
        assert_eq!(fixed.merged(&ColorBy::property("a")), fixed);
        assert_eq!(fixed.merged(&ColorBy::property("b")), ColorBy::property("b"));
    }
}
