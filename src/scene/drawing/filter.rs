//! A filter: the steps that make a new picture from that of some nodes.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{BlendMode, Bounds, Node};
use crate::base::color::Color;

#[derive(Debug)]
pub(crate) struct Filtered {
    /// From the units of the steps.
    pub to_drawing: DAffine2,
    pub result: Arc<Step>,
    /// Where the children are drawn over the result as they are, which keeps what casts a shadow sharp.
    pub source_shows: Option<Bounds>,
    pub children: Vec<Node>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub effect: Effect,
    /// It is cut to this.
    pub region: Bounds,
    /// It is transparent outside this, and everywhere without one.
    pub extent: Option<Bounds>,
    /// Whether it works in linear light.
    pub is_linear: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Effect {
    Source,
    /// The source in black, with the alpha of each sample multiplied.
    Silhouette {
        gain: f32,
    },
    Flood(Color),
    Offset(Arc<Step>, DVec2),
    /// With a standard deviation along each axis.
    Blur(Arc<Step>, DVec2),
    /// Each channel's greatest value within these distances along the axes, or its least where they are negative.
    Spread(Arc<Step>, DVec2),
    /// Each row gives a channel from red, green, blue, alpha and 1. The colours are not premultiplied.
    Recolor(Arc<Step>, [[f32; 5]; 4]),
    /// The first is the upper one.
    Combine([Arc<Step>; 2], Operator),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Blend(BlendMode),
    In,
    Out,
    Atop,
    Xor,
    /// The factors of the product, the upper, the lower and 1.
    Arithmetic([f32; 4]),
}

/// A Gaussian is cut off this many standard deviations from its middle, where less than half a level is left.
pub(crate) const BLUR_REACH: f64 = 3.0;
