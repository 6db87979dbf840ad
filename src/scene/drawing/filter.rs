//! SVG filters: graphs of steps that make a new picture from the picture of some nodes.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{BlendMode, Bounds, Node};
use crate::base::color::Color;

/// Nodes that are drawn through a filter.
#[derive(Debug)]
pub(crate) struct FilteredGroup {
    /// The transform from the filter's coordinates to the drawing's.
    pub to_drawing: DAffine2,
    pub result: Arc<FilterStep>,
    /// The region in which the children are drawn unfiltered over the result, which keeps what casts a shadow sharp.
    pub source_shows: Option<Bounds>,
    pub children: Vec<Node>,
    /// A copy of what lies behind the group, as far as the filter reads it.
    pub backdrop: Vec<Node>,
}

/// One filter primitive, with its inputs.
#[derive(Debug)]
pub(crate) struct FilterStep {
    pub effect: Effect,
    /// The region that the result is clipped to.
    pub region: Bounds,
    /// The bounds outside which the result is transparent. `None` means that it is transparent everywhere.
    pub extent: Option<Bounds>,
    /// Whether the step works in linear light.
    pub is_linear: bool,
}

impl FilterStep {
    /// The number of steps that are run for this one, and how many of them draw nodes.
    #[cfg(feature = "svg")]
    pub fn count(&self) -> [usize; 2] {
        let inputs = match &self.effect {
            Effect::Source | Effect::Silhouette { .. } | Effect::Backdrop => return [1, 1],
            Effect::Flood(_) => &[][..],
            Effect::Offset(input, _)
            | Effect::Blur(input, _)
            | Effect::Morphology(input, _)
            | Effect::ColorMatrix(input, _) => std::slice::from_ref(input),
            Effect::Composite(inputs, _) => inputs,
        };
        inputs.iter().map(|input| input.count()).fold([1, 0], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }
}

/// What a step of a filter does.
#[derive(Clone, Debug)]
pub(crate) enum Effect {
    /// The unfiltered picture of the children.
    Source,
    /// The source in black, with the alpha of each sample multiplied by `gain`.
    Silhouette {
        gain: f32,
    },
    /// The picture of what lies behind the group.
    Backdrop,
    Flood(Color),
    Offset(Arc<FilterStep>, DVec2),
    /// A Gaussian blur, with a standard deviation along each axis.
    Blur(Arc<FilterStep>, DVec2),
    /// A dilation by these distances along the axes, or an erosion where they are negative.
    Morphology(Arc<FilterStep>, DVec2),
    /// A matrix whose rows each give a channel from red, green, blue, alpha and 1. Colours are not premultiplied.
    ColorMatrix(Arc<FilterStep>, [[f32; 5]; 4]),
    /// Two inputs composited, with the first on top.
    Composite([Arc<FilterStep>; 2], Operator),
}

/// A way to composite two pictures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Blend(BlendMode),
    In,
    Out,
    Atop,
    Xor,
    /// A weighted sum, with the factors of the two pictures' product, the upper one, the lower one and 1.
    Arithmetic([f32; 4]),
}

/// A Gaussian is cut off this many standard deviations from its middle, where less than half a level is left.
pub(crate) const BLUR_CUTOFF: f64 = 3.0;
