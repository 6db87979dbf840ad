//! A vector drawing, such as an SVG file, reduced to filled outlines.

mod bounds;
pub(crate) mod filter;
pub(crate) mod path_data;
mod text;

use std::sync::Arc;

use glam::{DAffine2, DVec2};

pub(crate) use self::bounds::Bounds;
use self::filter::FilteredGroup;
pub(crate) use self::path_data::PathData;
pub(crate) use self::text::{TextGroup, TextLine};
use super::Texture;
use super::options::FillRule;
use crate::base::color::Color;

/// Outlines in one coordinate system: (0, 0) is the top left corner, `size` the bottom right, and y points down.
///
/// Strokes have become outlines, and transforms have been applied. What lies outside is not drawn.
#[derive(Debug)]
pub(crate) struct Drawing {
    pub size: DVec2,
    pub nodes: Vec<Node>,
}

/// A node in the tree of a drawing.
#[derive(Debug)]
pub(crate) enum Node {
    Path(Path),
    Group(Group),
    Layer(Box<Layer>),
    Filtered(Box<FilteredGroup>),
    Text(Box<TextGroup>),
}

impl Node {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Path(_) => &[],
            Self::Group(group) => &group.children,
            Self::Text(text) => &text.children,
            Self::Layer(layer) => &layer.children,
            Self::Filtered(filtered) => &filtered.children,
        }
    }

    /// The bounds of everything that `nodes` may paint, after `transform`.
    pub fn extent(nodes: &[Self], transform: DAffine2) -> Option<Bounds> {
        let each = nodes.iter().filter_map(|node| match node {
            Self::Path(path) => {
                let segments = path.data.segments();
                Bounds::around(segments.iter().flat_map(Segment::points).map(|&at| transform.transform_point2(at)))
            }
            Self::Filtered(filtered) => {
                let own = filtered.result.extent.map(|extent| extent.transformed(transform * filtered.to_drawing));
                let source = filtered.source_shows.and_then(|_| Self::extent(&filtered.children, transform));
                own.into_iter().chain(source).reduce(Bounds::union)
            }
            other => Self::extent(other.children(), transform),
        });
        each.reduce(Bounds::union)
    }

    /// The paths in `nodes` and their children, in no set order, without those of clips, masks and patterns.
    pub fn paths(nodes: &[Self]) -> impl Iterator<Item = &Path> {
        let mut pending: Vec<&Self> = nodes.iter().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Path(path) => return Some(path),
                    other => pending.extend(other.children()),
                }
            }
        })
    }
}

/// Children that are drawn together, and then faded and clipped as one.
#[derive(Debug)]
pub(crate) struct Group {
    pub opacity: f32,
    /// The clip path. The children show only where these nodes, painted opaque white, cover. Groups may share it.
    pub clip: Option<Arc<[Node]>>,
    pub children: Vec<Node>,
}

/// Children that are drawn on a transparent layer, and then masked, faded and blended as one.
#[derive(Debug)]
pub(crate) struct Layer {
    pub opacity: f32,
    pub blend: BlendMode,
    pub mask: Option<(MaskKind, Vec<Node>)>,
    pub children: Vec<Node>,
}

/// The quantity in a mask's picture that lets the children show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MaskKind {
    Alpha,
    Luminance,
    LinearLuminance,
}

/// The blend modes of CSS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlendMode {
    Normal,
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
    Plus,
}

#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub data: PathData,
    pub fill_rule: FillRule,
    pub paint: Paint,
    /// The width of the stroke that this is the outline of, if it is one.
    pub stroke_width: Option<f32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Segment {
    Move(DVec2),
    Line(DVec2),
    /// Two control points and the end point of a cubic Bézier curve.
    Curve([DVec2; 3]),
}

impl Segment {
    /// The segment's control points, and then its end.
    pub fn points(&self) -> &[DVec2] {
        match self {
            Self::Move(point) | Self::Line(point) => std::slice::from_ref(point),
            Self::Curve(points) => points,
        }
    }

    pub fn end(&self) -> DVec2 {
        let (Self::Move(end) | Self::Line(end) | Self::Curve([.., end])) = *self;
        end
    }

    /// The segment with `place` applied to each of its points.
    pub fn mapped(self, place: impl Fn(DVec2) -> DVec2) -> Self {
        match self {
            Self::Move(point) => Self::Move(place(point)),
            Self::Line(point) => Self::Line(place(point)),
            Self::Curve(points) => Self::Curve(points.map(place)),
        }
    }

    pub fn contours(segments: &[Self]) -> impl Iterator<Item = &[Self]> {
        segments.chunk_by(|_, next| !matches!(next, Self::Move(_)))
    }

    pub fn bounds(segments: &[Self]) -> Option<Bounds> {
        Bounds::around(segments.iter().flat_map(Self::points).copied())
    }

    /// The outline of a rectangle, once it is transformed.
    pub fn rectangle(bounds: Bounds, transform: DAffine2) -> [Self; 4] {
        let [a, b, c, d] = bounds.corners().map(|corner| transform.transform_point2(corner));
        [Self::Move(a), Self::Line(d), Self::Line(c), Self::Line(b)]
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Paint {
    Solid(Color),
    Gradient(Gradient),
    Pattern(Arc<Pattern>),
    Image(Image),
}

/// A tile that repeats without end.
#[derive(Debug)]
pub(crate) struct Pattern {
    /// The transform from the unit square to the first tile.
    pub to_drawing: DAffine2,
    /// The content of the first tile.
    pub nodes: Vec<Node>,
    /// Whether the content reaches beyond the tile, and must be clipped.
    pub overflows: bool,
    /// The rough number of segments in the content.
    pub weight: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub texture: Texture,
    /// The transform from the drawing's coordinates to texture coordinates.
    pub from_drawing: DAffine2,
    /// Whether the image is magnified with nearest-neighbour filtering.
    pub is_crisp: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Gradient {
    pub shape: GradientShape,
    /// The transform from the drawing's coordinates to those of `shape`.
    pub from_drawing: DAffine2,
    pub spread: Spread,
    /// One or more stops, with offsets rising from 0 to 1.
    pub stops: Vec<(f32, Color)>,
    /// Whether the gradient is evaluated once a pixel, as within masks, patterns and filters, and not for each sample.
    pub is_per_pixel: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GradientShape {
    Linear {
        start: DVec2,
        end: DVec2,
    },
    /// A radial gradient, with offset 0 on the focal circle and offset 1 on the outer one.
    Radial {
        focus: DVec2,
        focal_radius: f64,
        center: DVec2,
        radius: f64,
    },
    /// A conic gradient about the origin, with offsets 0 and 1 at these angles, in turns from the x axis to the y axis.
    Conic {
        start: f64,
        end: f64,
    },
}

/// What a gradient does beyond offsets 0 and 1.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spread {
    Pad,
    Reflect,
    Repeat,
}
