//! From usvg's tree to filled outlines in one coordinate system.

mod backdrop;
mod effects;
mod paths;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use self::backdrop::BackdropCopier;
use super::context::LoadContext;
use super::fonts::HOW_TO_ADD;
use super::labels::{self, OutlinedTexts};
use super::outline::OutlineBuilder;
use super::paint::affine;
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::letters::columns;
use crate::base::limits;
use crate::base::printable::printable;
use crate::scene::FillRule;
use crate::scene::drawing::{
    BlendMode, Bounds, Drawing, Group, Image, Layer, Node, Paint, Path, PathData, Pattern, Segment, TextGroup, TextLine,
};

/// Converts the trees of one drawing, each of which holds the next of its elements.
pub(super) struct DrawingConverter<'a> {
    trees: TreeConverter<'a>,
    drawing: Drawing,
}

impl<'a> DrawingConverter<'a> {
    pub fn new(context: &'a LoadContext<'a>) -> Self {
        let trees = TreeConverter {
            context,
            outlines: OutlineBuilder::default(),
            nesting: Nesting::default(),
            blends: false,
            patterns: HashMap::new(),
            clips: HashMap::new(),
            backdrops: BackdropCopier::new(limits::SVG_BACKDROP_SEGMENTS),
            missing: BTreeSet::new(),
            outlined: Arc::default(),
            coming_lines: Vec::new(),
        };
        Self { trees, drawing: Drawing { size: DVec2::ZERO, nodes: Vec::new() } }
    }

    pub fn add(&mut self, tree: &usvg::Tree, outlined: &Arc<OutlinedTexts>) -> Result<()> {
        self.trees.outlined = Arc::clone(outlined);
        self.drawing.size = size(tree.size());
        self.trees.outlines.side = self.drawing.size.max_element();
        self.trees.children(tree.root(), DAffine2::IDENTITY, &mut self.drawing.nodes)?;
        // The next tree may have other things at the same addresses.
        self.trees.patterns.clear();
        self.trees.clips.clear();
        Ok(())
    }

    pub fn finish(self) -> Drawing {
        let Self { trees: TreeConverter { context, blends, missing, .. }, drawing: Drawing { size, nodes } } = self;
        if !missing.is_empty() {
            let letters = missing.iter().take(12).copied().map(name_of).collect::<Vec<_>>().join(" ");
            let more = if missing.len() > 12 { " and more" } else { "" };
            let message = format!("no font has {letters}{more}, so text that is drawn in pixels has boxes");
            context.warn(Error::new(ErrorKind::Unsupported, message).with_hint(HOW_TO_ADD));
        }
        Drawing { size, nodes: if blends { isolate(nodes) } else { nodes } }
    }
}

/// A character itself, or its code point if it cannot be seen by itself.
fn name_of(letter: char) -> String {
    let shown = printable(&letter.to_string());
    let is_seen = columns(shown.trim()) > 0 && !shown.contains(char::REPLACEMENT_CHARACTER);
    if is_seen { shown } else { format!("U+{:04X}", u32::from(letter)) }
}

/// The address of a part of usvg's tree, and the bits of the transform that places it.
type PlacedKey = (usize, [u64; 6]);

fn placed_key<T>(part: &T, transform: DAffine2) -> PlacedKey {
    (std::ptr::from_ref(part).addr(), transform.to_cols_array().map(f64::to_bits))
}

struct TreeConverter<'a> {
    context: &'a LoadContext<'a>,
    outlines: OutlineBuilder,
    nesting: Nesting,
    /// Whether a node so far has a blend mode that no layer has isolated from the scene yet.
    blends: bool,
    /// The patterns converted so far.
    patterns: HashMap<PlacedKey, Option<Arc<Pattern>>>,
    /// The clip paths converted so far, each with its number of segments.
    clips: HashMap<PlacedKey, (Arc<[Node]>, usize)>,
    backdrops: BackdropCopier,
    /// The letters that no font has.
    missing: BTreeSet<char>,
    outlined: Arc<OutlinedTexts>,
    /// What the lines that are left of an outlined text say, the last first.
    coming_lines: Vec<String>,
}

/// The clip paths and effects that enclose the nodes being converted.
#[derive(Clone, Copy, Default)]
struct Nesting {
    clip: bool,
    /// Whether the nodes are in a mask, masked content, a pattern or a filter.
    effect: bool,
    filters: usize,
    /// The number of blurs that the enclosing filters run one after another.
    blurs: usize,
}

impl TreeConverter<'_> {
    /// Runs `convert` under `nesting`, counting each segment that it makes `copies` times.
    fn inside<T>(
        &mut self,
        nesting: Nesting,
        copies: usize,
        convert: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let before = (std::mem::replace(&mut self.nesting, nesting), self.outlines.copies);
        self.outlines.copies = before.1.saturating_mul(copies);
        let converted = convert(self);
        (self.nesting, self.outlines.copies) = before;
        converted
    }

    /// A group's children, which blend with each other alone.
    fn isolated(&mut self, group: &usvg::Group, transform: DAffine2) -> Result<Vec<Node>> {
        let (blended, mut children) = (std::mem::take(&mut self.blends), Vec::new());
        self.children(group, transform, &mut children)?;
        Ok(if std::mem::replace(&mut self.blends, blended) { isolate(children) } else { children })
    }

    fn children(&mut self, group: &usvg::Group, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        self.outlines.count(1)?;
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

    /// Converts a group. A group that has no effect on its children is replaced by them.
    fn group(&mut self, group: &usvg::Group, outer: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let transform = outer * affine(group.transform());
        if let Some(lines) = self.outlined.lines_in(group) {
            self.coming_lines = lines.iter().rev().cloned().collect();
            return self.placed_group(group, transform, nodes).map(|()| self.coming_lines.clear());
        }
        let Some(letters) = self.coming_lines.pop_if(|_| labels::is_outlined_line(group)) else {
            return self.placed_group(group, transform, nodes);
        };
        let (lines, mut children) = (Vec::from_iter(labels::outlined_line(group, &letters, transform)), Vec::new());
        let later = std::mem::take(&mut self.coming_lines);
        self.placed_group(group, transform, &mut children)?;
        self.coming_lines = later;
        add_text(lines, children, nodes);
        Ok(())
    }

    fn placed_group(&mut self, group: &usvg::Group, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        if !group.should_isolate() {
            return self.children(group, transform, nodes);
        }
        self.with_effects(group, transform, nodes)
    }

    fn text(&mut self, text: &usvg::Text, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        let glyphs = text.layouted().iter().filter(|span| span.visible).flat_map(|span| &span.positioned_glyphs);
        self.missing.extend(glyphs.filter(|glyph| glyph.id.0 == 0).filter_map(|glyph| glyph.text.chars().next()));
        let (mut children, outlines) = (Vec::new(), text.flattened());
        self.placed_group(outlines, transform * affine(outlines.transform()), &mut children)?;
        add_text(labels::lines_of_text(text, transform), children, nodes);
        Ok(())
    }

    fn image(&mut self, image: &usvg::Image, transform: DAffine2, nodes: &mut Vec<Node>) -> Result<()> {
        use usvg::ImageRendering::{CrispEdges, OptimizeSpeed, Pixelated};
        let size = size(image.size());
        let frame = Bounds { min: DVec2::ZERO, max: size };
        let from_uv = transform * DAffine2::from_cols(DVec2::X * size, DVec2::NEG_Y * size, DVec2::Y * size);
        let Some(from_drawing) = super::paint::inverse(from_uv) else { return Ok(()) };
        self.outlines.count(4)?;
        match image.kind() {
            usvg::ImageKind::SVG(tree) => {
                let children = self.isolated(tree.root(), transform)?;
                nodes.push(clip_to(frame, transform, children));
            }
            usvg::ImageKind::PNG(bytes) => nodes.extend(self.context.images().texture(bytes).map(|texture| {
                let is_crisp = matches!(image.rendering_mode(), OptimizeSpeed | CrispEdges | Pixelated);
                rectangle(frame, transform, Paint::Image(Image { texture, from_drawing, is_crisp }))
            })),
            _ => {}
        }
        Ok(())
    }
}

fn add_text(lines: Vec<TextLine>, mut children: Vec<Node>, nodes: &mut Vec<Node>) {
    if lines.is_empty() || children.is_empty() {
        return nodes.append(&mut children);
    }
    children.shrink_to_fit();
    nodes.push(Node::Text(Box::new(TextGroup { lines, children })));
}

fn isolate(children: Vec<Node>) -> Vec<Node> {
    vec![Node::Layer(Box::new(Layer { opacity: 1.0, blend: BlendMode::Normal, mask: None, children }))]
}

fn size(size: usvg::Size) -> DVec2 {
    DVec2::new(size.width().into(), size.height().into())
}

fn rectangle(bounds: Bounds, transform: DAffine2, paint: Paint) -> Node {
    let data = PathData::Placed(Segment::rectangle(bounds, transform).into());
    Node::Path(Path { data, fill_rule: FillRule::Nonzero, paint, stroke_width: None })
}

fn clip_to(bounds: Bounds, transform: DAffine2, children: Vec<Node>) -> Node {
    Node::Group(Group {
        opacity: 1.0,
        clip: Some([rectangle(bounds, transform, Paint::Solid(Color::WHITE))].into()),
        children,
    })
}
