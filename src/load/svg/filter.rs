//! From the filters on an element to the steps that the renderer runs.

mod extent;
mod matrix;

use std::sync::Arc;

use filtra_types::{ColorInterpolation, CompositeOperator, Input, MorphologyOperator, Primitive};
use glam::{DAffine2, DVec2};

use self::matrix::Matrix;
use super::markers;
use super::paint::bounds;
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::scene::drawing::filter::{Effect, FilterStep, FilteredGroup, Operator};
use crate::scene::drawing::{BlendMode, Bounds, Node};

/// The region of a step that has none of its own.
const EVERYWHERE: Bounds = Bounds { min: DVec2::splat(-1e30), max: DVec2::splat(1e30) };

/// The steps of a filter, before the bounds of its source are known.
#[derive(Clone)]
pub(super) struct FilterGraph {
    result: Arc<FilterStep>,
    /// The number of steps that are run; `sources` counts those that draw the source. A result used twice is made
    /// twice.
    pub steps: usize,
    pub sources: usize,
    /// The most blurs and spreads on any one path from the source to the result.
    pub blurs: usize,
    /// The region in which the steps read the backdrop, and how many of them do.
    pub backdrop: Option<(Bounds, usize)>,
}

/// The region that a step works in, and whether it works in linear RGB.
type RegionAndColorSpace = (Bounds, bool);

impl FilterGraph {
    /// Converts the filters of `group`. An unsupported effect is skipped with a warning if it only changes its input,
    /// and is an error otherwise.
    pub fn of(group: &usvg::Group, warn: impl Fn(Error)) -> Result<Self> {
        let mut source = Self::new(Effect::Source, &[], (EVERYWHERE, false))?;
        for filter in group.filters() {
            let is_function = is_function(filter, group);
            let region = |rect: filtra_types::Rect| {
                let (min, size) =
                    (DVec2::new(rect.x.into(), rect.y.into()), DVec2::new(rect.width.into(), rect.height.into()));
                if is_function { EVERYWHERE } else { Bounds { min, max: min + size } }
            };
            let whole = region(filter.region);
            let (graphic, mut results) = (source.clip_to(whole)?, Vec::<Result<Self>>::new());
            for (node, subregion) in filter.nodes().iter().zip(filter.subregions()) {
                let input = |input: &Input| match *input {
                    Input::SourceGraphic => Ok(graphic.clone()),
                    Input::SourceAlpha => graphic.alpha(),
                    Input::Result(index) => results[index].clone(),
                };
                let region = region(subregion).overlap(whole).unwrap_or(Bounds { min: whole.min, max: whole.min });
                let setting = (region, node.color_interpolation == ColorInterpolation::LinearRgb);
                let inputs: Result<Vec<Self>> = node.inputs.iter().map(input).collect();
                results.push(inputs.and_then(|inputs| primitive(&node.primitive, &inputs, setting, &warn)));
            }
            source = results.pop().unwrap_or_else(Self::nothing)?;
        }
        Ok(source)
    }

    /// The node that draws `children` through the filter, over `backdrop`, or `None` if the result is empty.
    pub fn apply(
        &self,
        [children, backdrop]: [Vec<Node>; 2],
        to_drawing: DAffine2,
        from_drawing: DAffine2,
    ) -> Option<Node> {
        let (mut result, mut source_shows) = (Arc::clone(&self.result), None);
        // Compositing in linear RGB differs from sRGB only where the source is translucent.
        if let Effect::Composite([upper, lower], Operator::Blend(BlendMode::Normal)) = &self.result.effect
            && matches!(upper.effect, Effect::Source)
            && (!self.result.is_linear || extent::is_opaque(&children))
        {
            source_shows = upper.region.overlap(self.result.region);
            result = Arc::new(FilterStep { effect: Effect::Offset(Arc::clone(lower), DVec2::ZERO), ..*self.result });
        }
        let source = Node::extent(&children, from_drawing);
        let source_shows =
            source_shows.zip(source).and_then(|(region, source)| region.overlap(source.grown(source.max - source.min)));
        let result = extent::with_extents(&result, [source, Node::extent(&backdrop, from_drawing)]);
        (result.extent.is_some() || source_shows.is_some())
            .then(|| Node::Filtered(Box::new(FilteredGroup { to_drawing, result, source_shows, children, backdrop })))
    }

    fn new(effect: Effect, inputs: &[&Self], (region, is_linear): RegionAndColorSpace) -> Result<Self> {
        let is_source = matches!(effect, Effect::Source | Effect::Silhouette { .. });
        let steps = 1 + inputs.iter().map(|input| input.steps).sum::<usize>();
        if steps > limits::SVG_FILTER_STEPS {
            return Err(Error::too_large(format!("a filter has over {} steps", limits::SVG_FILTER_STEPS)));
        }
        let sources = usize::from(is_source) + inputs.iter().map(|input| input.sources).sum::<usize>();
        let widens = matches!(effect, Effect::Blur(..) | Effect::Morphology(..));
        let blurs = usize::from(widens) + inputs.iter().map(|input| input.blurs).max().unwrap_or(0);
        let own = matches!(effect, Effect::Backdrop).then_some((region, 1));
        let backdrop =
            inputs.iter().filter_map(|input| input.backdrop).chain(own).reduce(|a, b| (a.0.union(b.0), a.1 + b.1));
        Ok(Self {
            result: Arc::new(FilterStep { effect, region, extent: None, is_linear }),
            steps,
            sources,
            blurs,
            backdrop,
        })
    }

    fn nothing() -> Result<Self> {
        Self::new(Effect::Flood(Color::BLACK.with_alpha(0.0)), &[], (EVERYWHERE, false))
    }

    fn step(&self) -> Arc<FilterStep> {
        Arc::clone(&self.result)
    }

    fn clip_to(&self, region: Bounds) -> Result<Self> {
        match self.result.region.overlap(region) {
            Some(region) => Ok(Self {
                result: Arc::new(FilterStep { effect: self.result.effect.clone(), region, ..*self.result }),
                ..*self
            }),
            None => Self::nothing(),
        }
    }

    fn alpha(&self) -> Result<Self> {
        self.recolored(matrix::tint(Color::BLACK), (self.result.region, false))
    }

    /// Applies a colour matrix. Design tools harden the source's alpha with one; doing that for each sample keeps the
    /// shape from widening by a coarse texel.
    fn recolored(&self, matrix: Matrix, setting: RegionAndColorSpace) -> Result<Self> {
        match (&self.result.effect, matrix::alpha_gain(&matrix)) {
            (Effect::Source | Effect::Silhouette { gain: 1.0 }, Some(gain)) => {
                Self::new(Effect::Silhouette { gain }, &[], setting)?.clip_to(self.result.region)
            }
            _ => Self::new(Effect::ColorMatrix(self.step(), matrix), &[self], setting),
        }
    }

    fn blurred(&self, [x, y]: [f32; 2], setting: RegionAndColorSpace) -> Result<Self> {
        if x < 0.0 || y < 0.0 || x + y == 0.0 || !(x + y).is_finite() {
            return self.clip_to(setting.0);
        }
        Self::new(Effect::Blur(self.step(), DVec2::new(x.into(), y.into())), &[self], setting)
    }

    fn moved(&self, [x, y]: [f32; 2], setting: RegionAndColorSpace) -> Result<Self> {
        Self::new(Effect::Offset(self.step(), DVec2::new(x.into(), y.into())), &[self], setting)
    }

    fn on(&self, lower: &Self, operator: Operator, setting: RegionAndColorSpace) -> Result<Self> {
        if matches!((operator, &lower.result.effect), (Operator::Blend(_), Effect::Flood(Color { a: 0.0, .. }))) {
            return self.clip_to(setting.0);
        }
        Self::new(Effect::Composite([self.step(), lower.step()], operator), &[self, lower], setting)
    }
}

fn primitive(
    primitive: &Primitive<usvg::Group>,
    inputs: &[FilterGraph],
    setting: RegionAndColorSpace,
    warn: &impl Fn(Error),
) -> Result<FilterGraph> {
    const OVER: Operator = Operator::Blend(BlendMode::Normal);
    let color = |filtra_types::Color { r, g, b, a }, opacity: f32| Color { r, g, b, a: a * opacity };
    let unsupported =
        |name: &str| Error::new(ErrorKind::Unsupported, format!("the filter effect {name} is not supported"));
    let skip = |name: &str| {
        warn(unsupported(name));
        inputs.first().map_or_else(FilterGraph::nothing, |input| input.clip_to(setting.0))
    };
    match (primitive, inputs) {
        _ if markers::is_backdrop(primitive) => FilterGraph::new(Effect::Backdrop, &[], setting),
        (Primitive::Flood(flood), _) => {
            FilterGraph::new(Effect::Flood(color(flood.color, flood.opacity)), &[], setting)
        }
        (Primitive::Offset(offset), [input]) => input.moved([offset.dx, offset.dy], setting),
        (Primitive::GaussianBlur(blur), [input]) => input.blurred([blur.std_dev_x, blur.std_dev_y], setting),
        (Primitive::ColorMatrix(own), [input]) => input.recolored(matrix::of(own), setting),
        (Primitive::ComponentTransfer(transfer), [input]) => match matrix::of_transfer(transfer) {
            Some(matrix) => input.recolored(matrix, setting),
            None => skip("feComponentTransfer with a curve or steps"),
        },
        (Primitive::DropShadow(shadow), [input]) => {
            let free = (EVERYWHERE, false);
            let blurred = input.alpha()?.blurred([shadow.std_dev_x, shadow.std_dev_y], free)?;
            let tinted = blurred.recolored(matrix::tint(color(shadow.color, shadow.opacity)), free)?;
            input.on(&tinted.moved([shadow.dx, shadow.dy], free)?, OVER, setting)
        }
        (Primitive::Merge(_), _) => {
            inputs.iter().try_fold(FilterGraph::nothing()?, |lower, upper| upper.on(&lower, OVER, setting))
        }
        (Primitive::Blend(blend), [upper, lower]) => {
            upper.on(lower, Operator::Blend(blend_mode(blend.mode.keyword())), setting)
        }
        (Primitive::Composite(composite), [upper, lower]) => {
            let operator = match composite.operator {
                CompositeOperator::Over => OVER,
                CompositeOperator::In => Operator::In,
                CompositeOperator::Out => Operator::Out,
                CompositeOperator::Atop => Operator::Atop,
                CompositeOperator::Xor => Operator::Xor,
                CompositeOperator::Lighter => Operator::Blend(BlendMode::Plus),
                CompositeOperator::Arithmetic { k1, k2, k3, k4 } => Operator::Arithmetic([k1, k2, k3, k4]),
            };
            upper.on(lower, operator, setting)
        }
        (Primitive::Morphology(morphology), [input]) => {
            let radii = DVec2::new(morphology.radius_x.into(), morphology.radius_y.into());
            if radii.min_element() < 0.0 || !radii.is_finite() {
                return input.clip_to(setting.0);
            }
            let radii = if morphology.operator == MorphologyOperator::Erode { -radii } else { radii };
            FilterGraph::new(Effect::Morphology(input.step(), radii), &[input], setting)
        }
        (Primitive::ConvolveMatrix(_), _) => skip("feConvolveMatrix"),
        // Its map is most often turbulence, which has spoilt the whole filter by now.
        (Primitive::DisplacementMap(_), _) => skip("feDisplacementMap"),
        (Primitive::Turbulence(_), _) => Err(unsupported("feTurbulence")),
        (Primitive::DiffuseLighting(_), _) => Err(unsupported("feDiffuseLighting")),
        (Primitive::SpecularLighting(_), _) => Err(unsupported("feSpecularLighting")),
        (Primitive::Image(_), _) => Err(unsupported("feImage")),
        (Primitive::Tile(_), _) => Err(unsupported("feTile")),
        _ => Err(Error::invalid("a filter effect lacks an input")),
    }
}

/// Whether a filter is a CSS function, such as `drop-shadow()`. Those have no region, but usvg makes one up that would
/// cut thin shapes.
fn is_function(filter: &usvg::filter::Filter, group: &usvg::Group) -> bool {
    let (Some(own), [node]) = (group.bounding_box().map(bounds), filter.nodes()) else { return false };
    let (region, size) = (bounds(filter.rect().to_rect()), own.max - own.min);
    let is_made_up = |margin: f64| {
        let made_up = own.grown(size * margin);
        ((made_up.min - region.min).abs() + (made_up.max - region.max).abs()).cmplt(size * 1e-3).all()
    };
    let margin =
        if matches!(node.primitive, Primitive::GaussianBlur(_) | Primitive::DropShadow(_)) { 0.5 } else { 0.1 };
    let is_numbered = filter.id().strip_prefix("filter").is_some_and(|number| number.parse::<u32>().is_ok());
    let is_of_css =
        matches!(node.primitive, Primitive::ColorMatrix(_) | Primitive::ComponentTransfer(_)) || margin == 0.5;
    is_numbered && is_of_css && node.color_interpolation == ColorInterpolation::Srgb && is_made_up(margin)
}

/// The blend mode that has this name in CSS.
pub(super) fn blend_mode(name: &str) -> BlendMode {
    match name {
        "multiply" => BlendMode::Multiply,
        "screen" => BlendMode::Screen,
        "overlay" => BlendMode::Overlay,
        "darken" => BlendMode::Darken,
        "lighten" => BlendMode::Lighten,
        "color-dodge" => BlendMode::ColorDodge,
        "color-burn" => BlendMode::ColorBurn,
        "hard-light" => BlendMode::HardLight,
        "soft-light" => BlendMode::SoftLight,
        "difference" => BlendMode::Difference,
        "exclusion" => BlendMode::Exclusion,
        "hue" => BlendMode::Hue,
        "saturation" => BlendMode::Saturation,
        "color" => BlendMode::Color,
        "luminosity" => BlendMode::Luminosity,
        "plus-lighter" => BlendMode::Plus,
        _ => BlendMode::Normal,
    }
}
