//! From usvg's tree to filled outlines in one coordinate system.

mod effects;
mod paths;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::fonts::HOW_TO_ADD;
use super::outline::Outliner;
use super::paint::affine;
use super::surroundings::Surroundings;
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::scene::FillRule;
use crate::scene::drawing::{BlendMode, Bounds, Drawing, Group, Image, Layer, Node, Paint, Path, Pattern, Segment};

pub(super) fn drawing(tree: &usvg::Tree, surroundings: &Surroundings) -> Result<Drawing> {
    let size = size(tree.size());
    let mut converter = Converter {
        surroundings,
        outliner: Outliner::new(size),
        within: Within::default(),
        blends: false,
        patterns: HashMap::new(),
        missing: BTreeSet::new(),
    };
    let nodes = converter.isolated(tree.root(), DAffine2::IDENTITY)?;
    if !converter.missing.is_empty() {
        let letters: String = converter.missing.iter().take(12).collect();
        let more = if converter.missing.len() > 12 { " and more" } else { "" };
        let warning = Error::new(ErrorKind::Unsupported, format!("no font has {letters}{more}, so boxes are drawn"));
        surroundings.warn(warning.with_hint(HOW_TO_ADD));
    }
    Ok(Drawing { size, nodes })
}

struct Converter<'a> {
    surroundings: &'a Surroundings<'a>,
    outliner: Outliner,
    within: Within,
    /// Whether a node so far blends with what lies under it, and no layer has kept it from the scene yet.
    blends: bool,
    /// By the address of usvg's pattern, and the bits of its transform.
    patterns: HashMap<(usize, [u64; 6]), Option<Arc<Pattern>>>,
    /// The letters that no font has.
    missing: BTreeSet<char>,
}

/// What the nodes at hand are a part of.
#[derive(Clone, Copy, Default)]
struct Within {
    clip: bool,
    /// A mask or what it masks, a pattern, or a filter.
    effect: bool,
    filters: usize,
    /// Those that the filters run one after another.
    blurs: usize,
}

impl Converter<'_> {
    /// The nodes that `convert` makes as a part of something, where each is drawn so many times.
    fn inside<T>(&mut self, within: Within, copies: usize, convert: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = (std::mem::replace(&mut self.within, within), self.outliner.copies);
        self.outliner.copies = before.1.saturating_mul(copies);
        let converted = convert(self);
        (self.within, self.outliner.copies) = before;
        converted
    }

    /// A group's children, which blend with each other alone.
    fn isolated(&mut self, group: &usvg::Group, transform: DAffine2) -> Result<Vec<Node>> {
        let (blended, mut children) = (std::mem::take(&mut self.blends), Vec::new());
        self.children(group, transform, &mut children)?;
        if std::mem::replace(&mut self.blends, blended) {
            return Ok(vec![Node::Layer(Box::new(Layer {
                opacity: 1.0,
                blend: BlendMode::Normal,
                mask: None,
                children,
            }))]);
        }
        Ok(children)
    }

    fn children(&mut self, group: &usvg::Group, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        self.outliner.count(1)?;
        for child in group.children() {
            match child {
                usvg::Node::Group(group) => self.group(group, transform, nodes)?,
                usvg::Node::Path(path) if path.is_visible() => self.path(path, transform, nodes)?,
                usvg::Node::Image(image) if image.is_visible() => self.image(image, transform, nodes)?,
                usvg::Node::Text(text) => self.text(text, transform, nodes)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A group that does nothing to its children leaves only them.
    fn group(&mut self, group: &usvg::Group, outer: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let transform = outer * affine(group.transform());
        if !group.should_isolate() {
            return self.children(group, transform, nodes);
        }
        self.with_effects(group, transform, nodes)
    }

    fn text(&mut self, text: &usvg::Text, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let glyphs = text.layouted().iter().filter(|span| span.visible).flat_map(|span| &span.positioned_glyphs);
        self.missing.extend(glyphs.filter(|glyph| glyph.id.0 == 0).filter_map(|glyph| glyph.text.chars().next()));
        self.group(text.flattened(), transform, nodes)
    }

    fn image(&mut self, image: &usvg::Image, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        use usvg::ImageRendering::{CrispEdges, OptimizeSpeed, Pixelated};
        let size = size(image.size());
        let frame = Bounds { min: DVec2::ZERO, max: size };
        let from_uv = transform * DAffine2::from_cols(DVec2::X * size, DVec2::NEG_Y * size, DVec2::Y * size);
        let Some(from_drawing) = super::paint::inverse(from_uv) else { return Ok(()) };
        self.outliner.count(4)?;
        match image.kind() {
            usvg::ImageKind::SVG(tree) => {
                let children = self.isolated(tree.root(), transform)?;
                nodes.push(cut_to(frame, transform, children));
            }
            usvg::ImageKind::PNG(bytes) => nodes.extend(self.surroundings.images().texture(bytes).map(|texture| {
                let is_crisp = matches!(image.rendering_mode(), OptimizeSpeed | CrispEdges | Pixelated);
                rectangle(frame, transform, Paint::Image(Image { texture, from_drawing, is_crisp }))
            })),
            _ => {}
        }
        Ok(())
    }
}

fn size(size: usvg::Size) -> DVec2 {
    DVec2::new(size.width().into(), size.height().into())
}

fn rectangle(bounds: Bounds, transform: DAffine2, paint: Paint) -> Node {
    Node::Path(Path { segments: Segment::rectangle(bounds, transform).into(), fill_rule: FillRule::Nonzero, paint })
}

fn cut_to(bounds: Bounds, transform: DAffine2, children: Vec<Node>) -> Node {
    Node::Group(Group {
        opacity: 1.0,
        clip: Some(vec![rectangle(bounds, transform, Paint::Solid(Color::WHITE))]),
        children,
    })
}
