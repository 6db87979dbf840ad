//! What a group does to its children, in this order: filters, the clip path, the mask, opacity and the blend mode.

use std::sync::Arc;

use glam::DAffine2;

use super::{Nesting, TreeConverter, clip_to, placed_key};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::svg::filter;
use crate::load::svg::paint::{affine, bounds, inverse};
use crate::scene::drawing::{BlendMode, Bounds, Group, Layer, MaskKind, Node};

/// Drawing a shared clip path again costs about this share of making it.
const SHARED_CLIP_DIVISOR: usize = 64;

/// The number of segments that one step of a filter counts as.
pub(super) const STEP_WEIGHT: usize = 100;

impl TreeConverter<'_> {
    pub(super) fn with_effects(
        &mut self,
        group: &usvg::Group,
        transform: DAffine2,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        let (opacity, blend) = (group.opacity().get(), blend_mode(group.blend_mode()));
        let is_layer = !self.nesting.clip && (blend != BlendMode::Normal || group.mask().is_some());
        let nesting = Nesting { effect: self.nesting.effect || is_layer, ..self.nesting };
        let mut children = self.inside(nesting, 1, |converter| converter.filtered(group, transform, nodes))?;
        if opacity == 0.0 || children.is_empty() {
            return Ok(());
        }
        let clip = group.clip_path().map(|clip| self.clip(clip, transform)).transpose()?;
        // Neighbours with one clip path are clipped together, so that it is drawn once.
        if let (Some(Node::Group(Group { opacity: 1.0, clip: Some(last), children: earlier })), Some(clip)) =
            (nodes.last_mut().filter(|_| opacity == 1.0 && !is_layer), &clip)
            && Arc::ptr_eq(last, clip)
        {
            earlier.append(&mut children);
            return Ok(());
        }
        if clip.is_some() || opacity < 1.0 && !is_layer {
            children = vec![Node::Group(Group { opacity: if is_layer { 1.0 } else { opacity }, clip, children })];
        }
        if is_layer {
            let mask = group.mask().map(|mask| self.mask(mask, transform)).transpose()?;
            self.blends |= blend != BlendMode::Normal;
            children = vec![Node::Layer(Box::new(Layer { opacity, blend, mask, children }))];
        }
        nodes.append(&mut children);
        Ok(())
    }

    /// The group's children, through its filters. `behind` holds what was drawn before it in the nearest group that has
    /// an effect, which is all that CSS lets a backdrop show.
    fn filtered(&mut self, group: &usvg::Group, transform: DAffine2, behind: &[Node]) -> Result<Vec<Node>> {
        if group.filters().is_empty() {
            return self.isolated(group, transform);
        }
        let graph = match self.nesting.filters {
            limits::SVG_FILTER_DEPTH.. => {
                Err(Error::too_large(format!("filters nest over {} deep", limits::SVG_FILTER_DEPTH)))
            }
            _ => filter::FilterGraph::of(group, |warning| self.context.warn(warning)),
        };
        let graph = graph.and_then(|graph| match self.nesting.blurs + graph.blurs {
            ..=limits::SVG_FILTER_BLURS => Ok(graph),
            _ => Err(Error::too_large(format!("filters apply over {} blurs in a row", limits::SVG_FILTER_BLURS))),
        });
        let (Some(graph), Some(from_drawing)) = (self.context.optional(graph, "filter"), inverse(transform)) else {
            return self.isolated(group, transform);
        };
        self.outlines.count(STEP_WEIGHT * graph.steps)?;
        let (filters, blurs) = (self.nesting.filters + 1, self.nesting.blurs + graph.blurs);
        let nesting = Nesting { effect: true, filters, blurs, ..self.nesting };
        let children = self.inside(nesting, graph.sources.max(1), |converter| converter.isolated(group, transform))?;
        let backdrop = match graph.backdrop {
            Some((region, copies)) => self.backdrop(behind, region.transformed(transform), copies)?,
            None => Vec::new(),
        };
        Ok(graph.apply([children, backdrop], transform, from_drawing).into_iter().collect())
    }

    fn backdrop(&mut self, behind: &[Node], region: Bounds, copies: usize) -> Result<Vec<Node>> {
        let copied = self.backdrops.copy(behind, region, copies).ok_or_else(|| {
            Error::too_large(format!("filters read over {} segments as their backdrops", limits::SVG_BACKDROP_SEGMENTS))
        });
        let (nodes, weight) = self.context.optional(copied, "backdrop").unwrap_or_default();
        self.outlines.count(weight)?;
        Ok(nodes)
    }

    fn clip(&mut self, clip: &usvg::ClipPath, transform: DAffine2) -> Result<Arc<[Node]>> {
        let key = placed_key(clip, transform);
        if let Some((nodes, weight)) = self.clips.get(&key).cloned() {
            self.outlines.count(if self.outlines.copies == 1 { weight / SHARED_CLIP_DIVISOR } else { weight })?;
            return Ok(nodes);
        }
        let (nesting, own) = (Nesting { clip: true, ..self.nesting }, transform * affine(clip.transform()));
        let before = self.outlines.segments;
        let mut children = self.inside(nesting, 1, |converter| converter.isolated(clip.root(), own))?;
        if let Some(inner) = clip.clip_path() {
            children = vec![Node::Group(Group { opacity: 1.0, clip: Some(self.clip(inner, transform)?), children })];
        }
        let nodes = Arc::<[Node]>::from(children);
        self.clips.insert(key, (nodes.clone(), (self.outlines.segments - before) / self.outlines.copies));
        Ok(nodes)
    }

    fn mask(&mut self, mask: &usvg::Mask, transform: DAffine2) -> Result<(MaskKind, Vec<Node>)> {
        let nesting = Nesting { effect: true, ..self.nesting };
        let content = self.inside(nesting, 1, |converter| converter.isolated(mask.root(), transform))?;
        let mut children = vec![clip_to(bounds(mask.rect().to_rect()), transform, content)];
        if let Some(inner) = mask.mask() {
            let mask = Some(self.mask(inner, transform)?);
            children = vec![Node::Layer(Box::new(Layer { opacity: 1.0, blend: BlendMode::Normal, mask, children }))];
        }
        let kind = match (mask.kind(), mask.color_interpolation()) {
            (usvg::MaskType::Alpha, _) => MaskKind::Alpha,
            (_, usvg::ColorInterpolation::LinearRGB) => MaskKind::LinearLuminance,
            _ => MaskKind::Luminance,
        };
        Ok((kind, children))
    }
}

fn blend_mode(mode: usvg::BlendMode) -> BlendMode {
    filter::blend_mode(&mode.to_string())
}
