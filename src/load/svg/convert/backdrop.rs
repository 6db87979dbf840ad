//! A filter's backdrop: a copy of what has been drawn behind it, since its picture is made apart from the frame.

use std::sync::Arc;

use crate::scene::drawing::filter::FilteredGroup;
use crate::scene::drawing::{Bounds, Group, Layer, Node, Paint, Segment};

/// What a node costs beyond its segments, since it may cover the whole picture.
const NODE_WEIGHT: usize = 32;

/// Looking at a segment costs about this share of copying it.
const VISIT_DIVISOR: usize = 64;

/// The most filtered backdrops that one backdrop shows. Each is filtered again for it.
const INNER_BACKDROPS: usize = 4;

/// Copies nodes for as long as its budget lasts.
pub(super) struct BackdropCopier {
    /// The segments that may still be copied, times [`VISIT_DIVISOR`].
    left: usize,
    /// The number of times that each copied segment is drawn.
    copies: usize,
    /// The filtered backdrops that may still be copied.
    inner_backdrops: usize,
}

impl BackdropCopier {
    pub fn new(segments: usize) -> Self {
        Self { left: segments * VISIT_DIVISOR, copies: 1, inner_backdrops: 0 }
    }

    /// The nodes that reach into `region`, for a filter that draws them `copies` times, and their weight in segments.
    /// Returns `None` once the budget is spent.
    pub fn copy(&mut self, nodes: &[Node], region: Bounds, copies: usize) -> Option<(Vec<Node>, usize)> {
        let before = self.left;
        (self.copies, self.inner_backdrops) = (copies, INNER_BACKDROPS);
        Some((self.nodes(nodes, Some(region))?, (before - self.left) / VISIT_DIVISOR))
    }

    fn spend(&mut self, visits: usize) -> Option<()> {
        self.left = self.left.saturating_sub(visits);
        (self.left > 0).then_some(())
    }

    fn keep(&mut self, segments: usize) -> Option<()> {
        self.spend((NODE_WEIGHT + segments).saturating_mul(self.copies).saturating_mul(VISIT_DIVISOR))
    }

    fn nodes(&mut self, nodes: &[Node], region: Option<Bounds>) -> Option<Vec<Node>> {
        let mut kept = Vec::new();
        // The uppermost backdrops show most, so they are met first.
        for node in nodes.iter().rev() {
            self.spend(8)?;
            match node {
                Node::Path(path) => {
                    self.spend(path.data.count())?;
                    if reaches(Segment::bounds(&path.data.segments()), region) {
                        let tile = if let Paint::Pattern(pattern) = &path.paint { pattern.weight } else { 0 };
                        let stops = if let Paint::Gradient(gradient) = &path.paint { gradient.stops.len() } else { 0 };
                        self.keep(path.data.count() + tile + stops)?;
                        kept.push(Node::Path(path.clone()));
                    }
                }
                // Only the original becomes a label.
                Node::Text(text) => kept.extend(self.nodes(&text.children, region)?.into_iter().rev()),
                Node::Group(Group { opacity, clip, children }) => {
                    let children = self.nodes(children, region)?;
                    if !children.is_empty() {
                        self.keep(0)?;
                        let clip = if let Some(clip) = clip { Some(self.nodes(clip, region)?.into()) } else { None };
                        kept.push(Node::Group(Group { opacity: *opacity, clip, children }));
                    }
                }
                Node::Layer(layer) => {
                    let children = self.nodes(&layer.children, region)?;
                    if !children.is_empty() {
                        self.keep(0)?;
                        let mask = match &layer.mask {
                            Some((kind, mask)) => Some((*kind, self.nodes(mask, region)?)),
                            None => None,
                        };
                        kept.push(Node::Layer(Box::new(Layer { mask, children, ..**layer })));
                    }
                }
                Node::Filtered(filtered) if self.inner_backdrops == 0 && !filtered.backdrop.is_empty() => {
                    let source = filtered.source_shows.map_or(&[][..], |_| &filtered.children);
                    kept.extend(self.nodes(source, region)?.into_iter().rev());
                }
                Node::Filtered(filtered) => {
                    let own = filtered.result.extent.into_iter().chain(filtered.source_shows).reduce(Bounds::union);
                    if reaches(own.map(|own| own.transformed(filtered.to_drawing)), region) {
                        kept.push(Node::Filtered(Box::new(self.filtered(filtered)?)));
                    }
                }
            }
        }
        kept.reverse();
        Some(kept)
    }

    fn filtered(&mut self, filtered: &FilteredGroup) -> Option<FilteredGroup> {
        let (copies, [steps, sources]) = (self.copies, filtered.result.count());
        self.keep(super::effects::STEP_WEIGHT * steps)?;
        self.copies = copies.saturating_mul(sources + usize::from(filtered.source_shows.is_some())).max(1);
        self.inner_backdrops -= usize::from(!filtered.backdrop.is_empty());
        let children = self.nodes(&filtered.children, None)?;
        // Each level of backdrops within backdrops would multiply the work, and the third is hardly seen.
        let inner_backdrops = std::mem::take(&mut self.inner_backdrops);
        let backdrop = self.nodes(&filtered.backdrop, None)?;
        (self.copies, self.inner_backdrops) = (copies, inner_backdrops);
        Some(FilteredGroup { result: Arc::clone(&filtered.result), children, backdrop, ..*filtered })
    }
}

fn reaches(bounds: Option<Bounds>, region: Option<Bounds>) -> bool {
    region.is_none_or(|region| bounds.is_some_and(|bounds| bounds.overlap(region).is_some()))
}
