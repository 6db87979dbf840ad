//! The fill and the stroke of a path, each with its paint.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{Nesting, TreeConverter, placed_key};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::load::svg::paint::{affine, bounds, inverse, paint};
use crate::scene::FillRule;
use crate::scene::drawing::{Bounds, Group, Node, Paint, Path, Pattern};

/// The most tiles of a pattern that the renderer draws as outlines, whatever they hold.
const TILES: usize = 4;

impl TreeConverter<'_> {
    pub(super) fn path(&mut self, path: &usvg::Path, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let mut layers = [self.fill(path, transform)?, self.stroke(path, transform)?];
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            layers.reverse();
        }
        nodes.extend(layers.into_iter().flatten());
        Ok(())
    }

    fn fill(&mut self, path: &usvg::Path, transform: DAffine2) -> Result<Option<Node>> {
        // A straight line is filled black by default, and covers nothing.
        let Some(fill) = path.fill().filter(|_| path.data().points().len() > 2) else { return Ok(None) };
        let Some(paint) = self.paint(fill.paint(), fill.opacity().get(), transform)? else { return Ok(None) };
        let fill_rule = match fill.rule() {
            usvg::FillRule::NonZero => FillRule::Nonzero,
            usvg::FillRule::EvenOdd => FillRule::EvenOdd,
        };
        let data = self.outlines.fill(path.data(), transform)?;
        Ok(data.map(|data| with_opacity(Path { data, fill_rule, paint, stroke_width: None }, fill.opacity().get())))
    }

    fn stroke(&mut self, path: &usvg::Path, transform: DAffine2) -> Result<Option<Node>> {
        let Some(stroke) = path.stroke().filter(|_| !self.nesting.clip) else { return Ok(None) };
        let Some(paint) = self.paint(stroke.paint(), stroke.opacity().get(), transform)? else { return Ok(None) };
        // This is how `css` says that the stroke does not scale.
        let scales = path.rendering_mode() != usvg::ShapeRendering::OptimizeSpeed;
        let scale = if scales { transform.matrix2.determinant().abs().sqrt() as f32 } else { 1.0 };
        let data = if scales {
            self.outlines.stroke(path.data(), stroke, transform)?
        } else {
            let [sx, ky, kx, sy, tx, ty] = transform.to_cols_array().map(|value| value as f32);
            let Some(placed) = path.data().clone().transform(usvg::Transform::from_row(sx, ky, kx, sy, tx, ty)) else {
                return Ok(None);
            };
            self.outlines.stroke(&placed, stroke, DAffine2::IDENTITY)?
        };
        let (fill_rule, stroke_width) = (FillRule::Nonzero, Some(stroke.width().get() * scale));
        Ok(data.map(|data| with_opacity(Path { data, fill_rule, paint, stroke_width }, stroke.opacity().get())))
    }

    fn paint(&mut self, own: &usvg::Paint, opacity: f32, transform: DAffine2) -> Result<Option<Paint>> {
        Ok(match own {
            _ if self.nesting.clip => Some(Paint::Solid(Color::WHITE)),
            usvg::Paint::Pattern(pattern) if opacity > 0.0 => self.pattern(pattern, transform)?.map(Paint::Pattern),
            _ => paint(own, opacity, transform, self.nesting.effect),
        })
    }

    fn pattern(&mut self, pattern: &Arc<usvg::Pattern>, transform: DAffine2) -> Result<Option<Arc<Pattern>>> {
        let key = placed_key(&**pattern, transform);
        if let Some(known) = self.patterns.get(&key) {
            self.outlines.count(known.as_ref().map_or(0, |known| known.weight))?;
            return Ok(known.clone());
        }
        let Bounds { min, max } = bounds(pattern.rect().to_rect());
        let placed = transform * affine(pattern.transform()) * DAffine2::from_translation(min);
        let to_drawing = placed * DAffine2::from_scale(max - min);
        let Some(to_tile) = inverse(to_drawing) else { return Ok(None) };

        let (nesting, before) = (Nesting { effect: true, ..self.nesting }, self.outlines.segments);
        let nodes = self.inside(nesting, TILES, |converter| converter.isolated(pattern.root(), placed))?;
        let weight = (self.outlines.segments - before) / self.outlines.copies / TILES;
        let tile = Node::extent(&nodes, to_tile).map(|extent| {
            let overflows = !Bounds::UNIT.grown(DVec2::splat(1e-6)).contains(extent);
            Arc::new(Pattern { to_drawing, nodes, overflows, weight })
        });
        self.patterns.insert(key, tile.clone());
        Ok(tile)
    }
}

/// Applies `opacity` to a path painted with a pattern. Other paints already have it in their colours.
fn with_opacity(path: Path, opacity: f32) -> Node {
    match path.paint {
        Paint::Pattern(_) if opacity < 1.0 => {
            Node::Group(Group { opacity, clip: None, children: vec![Node::Path(path)] })
        }
        _ => Node::Path(path),
    }
}
