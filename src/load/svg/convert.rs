//! From usvg's tree to filled outlines in one coordinate system.

use glam::{DAffine2, DVec2};
use usvg::tiny_skia_path::{self, PathSegment};

use super::paint::{affine, paint};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::FillRule;
use crate::scene::drawing::{Drawing, Group, Node, Paint, Path, Segment};

/// The outlines of strokes are true to a fraction of a pixel where the drawing is this many pixels across.
const STROKE_RESOLUTION: f64 = 4096.0;

pub(super) fn drawing(tree: &usvg::Tree) -> Result<Drawing> {
    let size = DVec2::new(tree.size().width().into(), tree.size().height().into());
    let mut converter = Converter { size, segments: 0, dashes: 0.0, in_clip: false };
    let mut nodes = Vec::new();
    converter.group(tree.root(), DAffine2::IDENTITY, &mut nodes)?;
    Ok(Drawing { size, nodes })
}

struct Converter {
    size: DVec2,
    /// How many there are so far.
    segments: usize,
    dashes: f64,
    in_clip: bool,
}

impl Converter {
    /// A group that neither fades nor clips leaves only its children.
    fn group(&mut self, group: &usvg::Group, outer: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let (transform, opacity) = (outer * affine(group.transform()), group.opacity().get());
        if opacity == 1.0 && group.clip_path().is_none() {
            return self.children(group, transform, nodes);
        }
        let mut children = Vec::new();
        self.children(group, transform, &mut children)?;
        if opacity > 0.0 && !children.is_empty() {
            let clip = group.clip_path().map(|clip| self.clip(clip, transform)).transpose()?;
            nodes.push(Node::Group(Group { opacity, clip, children }));
        }
        Ok(())
    }

    fn children(&mut self, group: &usvg::Group, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        group.children().iter().try_for_each(|child| match child {
            usvg::Node::Group(group) => self.group(group, transform, nodes),
            usvg::Node::Path(path) if path.is_visible() => self.path(path, transform, nodes),
            _ => Ok(()),
        })
    }

    fn clip(&mut self, clip: &usvg::ClipPath, transform: DAffine2) -> Result<Vec<Node>> {
        let was_in_clip = std::mem::replace(&mut self.in_clip, true);
        let mut children = Vec::new();
        self.children(clip.root(), transform * affine(clip.transform()), &mut children)?;
        self.in_clip = was_in_clip;
        Ok(match clip.clip_path() {
            None => children,
            Some(inner) => {
                let clip = Some(self.clip(inner, transform)?);
                vec![Node::Group(Group { opacity: 1.0, clip, children })]
            }
        })
    }

    fn path(&mut self, path: &usvg::Path, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let mut layers = [self.fill(path, transform)?, self.stroke(path, transform)?];
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            layers.reverse();
        }
        nodes.extend(layers.into_iter().flatten().map(Node::Path));
        Ok(())
    }

    fn fill(&mut self, path: &usvg::Path, transform: DAffine2) -> Result<Option<Path>> {
        let Some(fill) = path.fill() else { return Ok(None) };
        let fill_rule = match fill.rule() {
            usvg::FillRule::NonZero => FillRule::Nonzero,
            usvg::FillRule::EvenOdd => FillRule::EvenOdd,
        };
        let paint = if self.in_clip {
            Some(Paint::Solid(Color::WHITE))
        } else {
            paint(fill.paint(), fill.opacity().get(), transform)
        };
        // A straight line is filled black by default, and covers nothing.
        let Some(paint) = paint.filter(|_| path.data().points().len() > 2) else { return Ok(None) };
        Ok(self.segments(path.data(), transform)?.map(|segments| Path { segments, fill_rule, paint }))
    }

    fn stroke(&mut self, path: &usvg::Path, transform: DAffine2) -> Result<Option<Path>> {
        let Some(stroke) = path.stroke().filter(|_| !self.in_clip) else { return Ok(None) };
        let Some(paint) = paint(stroke.paint(), stroke.opacity().get(), transform) else {
            return Ok(None);
        };
        let stretch = transform.matrix2.x_axis.length().max(transform.matrix2.y_axis.length());
        let bounds = path.data().bounds();
        let reach = [bounds.left(), bounds.right(), bounds.top(), bounds.bottom(), stroke.width().get()]
            .into_iter()
            .fold(0.0, |reach: f32, side| reach.max(side.abs()));
        // The stroker works in `f32`, and would divide curves in vain to be finer than that.
        let resolution = ((stretch * STROKE_RESOLUTION / self.size.max_element()) as f32).min(1e6 / reach);
        if !resolution.is_normal() {
            return Ok(None);
        }
        let pen = stroke.to_tiny_skia();
        let outline = match pen.dash.as_ref().zip(stroke.dasharray()) {
            None => path.data().stroke(&pen, resolution),
            Some((dash, pattern)) => {
                self.count_dashes(path.data(), pattern)?;
                path.data().dash(dash, resolution).and_then(|dashes| dashes.stroke(&pen, resolution))
            }
        };
        let Some(outline) = outline else { return Ok(None) };
        let segments = self.segments(&outline, transform)?;
        Ok(segments.map(|segments| Path { segments, fill_rule: FillRule::Nonzero, paint }))
    }

    fn count_dashes(&mut self, path: &tiny_skia_path::Path, pattern: &[f32]) -> Result<()> {
        // No curve is longer than the lines between its control points.
        let (mut length, mut start, mut pen) = (0.0, DVec2::ZERO, DVec2::ZERO);
        for segment in path.segments() {
            let route = match segment {
                PathSegment::MoveTo(to) => {
                    (start, pen) = (point(to), point(to));
                    continue;
                }
                PathSegment::LineTo(to) => [point(to); 3],
                PathSegment::QuadTo(control, to) => [control, to, to].map(point),
                PathSegment::CubicTo(first, second, to) => [first, second, to].map(point),
                PathSegment::Close => [start; 3],
            };
            for next in route {
                length += std::mem::replace(&mut pen, next).distance(next);
            }
        }
        let period: f64 = pattern.iter().copied().map(f64::from).sum();
        self.dashes += length / period * (pattern.len() / 2) as f64;
        if self.dashes > limits::SVG_DASHES as f64 {
            return Err(Error::too_large(format!("the drawing has over {} dashes", limits::SVG_DASHES))
                .with_hint("lengthen its stroke-dasharray"));
        }
        Ok(())
    }

    /// `None` where the transform takes the path beyond all numbers.
    fn segments(&mut self, path: &tiny_skia_path::Path, transform: DAffine2) -> Result<Option<Vec<Segment>>> {
        self.segments += path.len();
        if self.segments > limits::SVG_SEGMENTS {
            let limit = limits::SVG_SEGMENTS;
            return Err(Error::too_large(format!("the drawing's outlines have over {limit} segments")));
        }
        let place = |at| transform.transform_point2(point(at));
        if !path.points().iter().all(|&at| place(at).is_finite()) {
            return Ok(None);
        }
        let (mut segments, mut pen) = (Vec::with_capacity(path.len()), DVec2::ZERO);
        for segment in path.segments() {
            let segment = match segment {
                PathSegment::MoveTo(to) => Segment::Move(place(to)),
                PathSegment::LineTo(to) => Segment::Line(place(to)),
                PathSegment::QuadTo(control, to) => {
                    let (control, to) = (place(control), place(to));
                    Segment::Curve([(pen + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to])
                }
                PathSegment::CubicTo(first, second, to) => Segment::Curve([first, second, to].map(place)),
                PathSegment::Close => continue,
            };
            let (Segment::Move(end) | Segment::Line(end) | Segment::Curve([_, _, end])) = segment;
            pen = end;
            segments.push(segment);
        }
        Ok(Some(segments))
    }
}

fn point(at: tiny_skia_path::Point) -> DVec2 {
    DVec2::new(at.x.into(), at.y.into())
}
