//! Placing a label's blocks and lines.
//!
//! The font is seldom the one that the file was laid out in, so a line is placed by the point that it is aligned to.

use std::rc::Rc;

use glam::{DVec2, DVec4};

use super::content::{BlockChild, HtmlBlock, TextStyle, background};
use super::decoration::BoxDecoration;
use crate::base::error::Result;
use crate::load::svg::css::budget::StepBudget;
use crate::load::svg::css::style::ComputedStyle;
use crate::scene::text::{EmbeddedFace, Font};

/// The distance of the baseline below the middle of a line, in ems.
const BASELINE: f64 = 0.35;

pub(super) enum LayoutItem {
    Background { corner: DVec2, size: DVec2, color: DVec4 },
    Decoration { corner: DVec2, decoration: Box<BoxDecoration> },
    Line(TextLine),
}

pub(super) struct TextLine {
    /// The point on the baseline at the fraction `align` of the line's width.
    pub anchor: DVec2,
    pub align: f64,
    pub runs: Vec<TextRun>,
}

pub(super) struct TextRun {
    pub text: String,
    pub text_style: Rc<TextStyle>,
    width: f64,
}

/// A box after layout: its items in painting order, placed relative to its top left corner.
#[derive(Default)]
struct BoxLayout {
    items: Vec<LayoutItem>,
    size: DVec2,
    /// The width that the content needs.
    used: f64,
}

impl BoxLayout {
    fn add(&mut self, items: Vec<LayoutItem>, by: DVec2) {
        self.items.extend(items.into_iter().map(|mut item| {
            let (LayoutItem::Background { corner: point, .. }
            | LayoutItem::Decoration { corner: point, .. }
            | LayoutItem::Line(TextLine { anchor: point, .. })) = &mut item;
            *point += by;
            item
        }));
    }
}

pub(super) fn arrange(
    label: &HtmlBlock<'_>,
    corner: DVec2,
    size: DVec2,
    budget: &StepBudget,
) -> Result<Vec<LayoutItem>> {
    let content = flow(label, size, true, budget)?;
    // Mermaid fits the box to its words. Where they take more lines here, they spread both ways.
    let is_fitted =
        label.pieces.iter().any(|it| matches!(it, BlockChild::Block(block) if block.display().starts_with("table")));
    let rise = if is_fitted { (content.size.y - size.y).max(0.0) / 2.0 } else { 0.0 };
    let mut layout = BoxLayout::default();
    layout.items.extend(box_background(&label.style, corner, size, budget)?);
    layout.add(content.items, corner - DVec2::Y * rise);
    Ok(layout.items)
}

fn box_background(
    style: &ComputedStyle<'_>,
    corner: DVec2,
    size: DVec2,
    budget: &StepBudget,
) -> Result<Option<LayoutItem>> {
    // A few bytes of a gradient may become many stops.
    let texts = ["background-image", "backdrop-filter"].into_iter().filter_map(|name| style.get(name));
    budget.spend(texts.filter(|text| *text != "none").map(|text| 1024 + 128 * text.len()).sum())?;
    Ok(match BoxDecoration::of(style, size).filter(|_| size.min_element() > 0.0) {
        Some(decoration) => Some(LayoutItem::Decoration { corner, decoration: Box::new(decoration) }),
        None => background(style).map(|color| LayoutItem::Background { corner, size, color }),
    })
}

/// Lays out a block with its margins. If it `shrinks`, it is no wider than its content.
fn block(block: &HtmlBlock<'_>, room: DVec2, shrinks: bool, budget: &StepBudget) -> Result<BoxLayout> {
    budget.spend(64)?;
    let (margin, padding) = (block.edges("margin", room.x), block.edges("padding", room.x));
    let around = margin[0] + margin[1] + padding[0] + padding[1];
    let (width, height) = (block.length("width", room.x), block.length("height", room.y));
    // A percentage nearly always means that the padding is to fit too.
    let fitted = |name, side: f64, most: f64| {
        if block.style.get(name).is_some_and(|it| it.ends_with('%')) { side.min(most) } else { side }
    };
    let (width, height) = (
        width.map(|it| fitted("width", it, room.x - around.x)),
        height.map(|it| fitted("height", it, room.y - around.y)),
    );
    let most = block.length("max-width", room.x).filter(|_| block.text_style.wraps).unwrap_or(f64::INFINITY);
    let mut inner = DVec2::new(width.unwrap_or(room.x - around.x).min(most), height.unwrap_or(room.y));
    let content = flow(block, inner, false, budget)?;
    if shrinks && width.is_none() {
        inner.x = content.used;
    }
    inner.y = height.unwrap_or(content.size.y);
    let drop = block.alignment().map_or(0.0, |fraction| (inner.y - content.size.y) * fraction.y);

    let mut layout =
        BoxLayout { items: Vec::new(), size: inner + around, used: width.unwrap_or(content.used) + around.x };
    let size = inner + padding[0] + padding[1];
    if size.min_element() > 0.0 && block.text_style.is_visible {
        layout.items.extend(box_background(&block.style, margin[0], size, budget)?);
    }
    // Once the width is known, the content is aligned within it.
    let content = if inner.x == content.size.x {
        content
    } else {
        flow(block, inner.with_y(height.unwrap_or(room.y)), false, budget)?
    };
    layout.add(content.items, margin[0] + padding[0] + DVec2::Y * drop);
    Ok(layout)
}

/// Lays out the children of `parent`, one below another. The outermost blocks fill the label, which was sized for them.
fn flow(parent: &HtmlBlock<'_>, room: DVec2, is_outermost: bool, budget: &StepBudget) -> Result<BoxLayout> {
    let mut layout = BoxLayout { size: room.with_y(0.0), ..BoxLayout::default() };
    let flex = parent.alignment().filter(|_| parent.display() != "table-cell");
    let mut last_margin: f64 = 0.0;
    for pieces in
        parent.pieces.chunk_by(|a, b| !matches!(a, BlockChild::Block(_)) && !matches!(b, BlockChild::Block(_)))
    {
        if let [BlockChild::Block(child)] = pieces {
            let is_inline = child.display().starts_with("inline");
            let shrinks = !is_outermost && (flex.is_some() || is_inline || child.display().starts_with("table"));
            let part = block(child, room, shrinks, budget)?;
            let fraction = flex.map_or(if is_inline { parent.text_style.align } else { 0.0 }, |fraction| fraction.x);
            let margin = child.edges("margin", room.x);
            layout.size.y -= last_margin.min(margin[0].y).max(0.0);
            layout.add(part.items, DVec2::new((room.x - part.size.x) * fraction, layout.size.y));
            (layout.size.y, layout.used, last_margin) =
                (layout.size.y + part.size.y, layout.used.max(part.used), margin[1].y);
        } else {
            for (runs, height) in lines(pieces, room.x, budget)? {
                line(runs, height, flex.map_or(parent.text_style.align, |fraction| fraction.x), &mut layout);
                last_margin = 0.0;
            }
        }
    }
    budget.spend(layout.items.len())?;
    Ok(layout)
}

fn line(mut runs: Vec<TextRun>, height: f64, align: f64, layout: &mut BoxLayout) {
    let width: f64 = runs.iter().map(|run| run.width).sum();
    let size = runs.iter().map(|run| run.text_style.size).fold(0.0, f64::max);
    let anchor = DVec2::new(layout.size.x * align, layout.size.y + height / 2.0 + BASELINE * size);
    (layout.size.y, layout.used) = (layout.size.y + height, layout.used.max(width));
    runs.retain(|run| run.text_style.is_visible && run.text_style.size > 0.0);
    let mut x = anchor.x - width * align;
    for TextRun { text_style, width, .. } in &runs {
        let (corner, size) =
            (DVec2::new(x, anchor.y - (0.6 + BASELINE) * text_style.size), DVec2::new(*width, 1.2 * text_style.size));
        layout.items.extend(text_style.background.map(|color| LayoutItem::Background { corner, size, color }));
        x += width;
    }
    if !runs.is_empty() {
        layout.items.push(LayoutItem::Line(TextLine { anchor, align, runs }));
    }
}

/// A word, or the part of a word that has one style.
struct Word<'a> {
    text: &'a str,
    text_style: &'a Rc<TextStyle>,
    /// The style of the space before the word, if there is one.
    space: Option<&'a Rc<TextStyle>>,
    /// Whether a line may start with this word.
    may_wrap: bool,
}

/// The runs of each line, and its height.
fn lines(pieces: &[BlockChild<'_>], room: f64, budget: &StepBudget) -> Result<Vec<(Vec<TextRun>, f64)>> {
    let (mut lines, mut words, mut space) = (Vec::new(), Vec::new(), None);
    for piece in pieces {
        let (text, text_style, keeps_breaks) = match piece {
            BlockChild::Words(text, text_style) => (*text, text_style, text_style.keeps_breaks),
            BlockChild::Break(text_style) => ("\n", text_style, true),
            BlockChild::Block(_) => continue,
        };
        budget.spend(8 + 4 * text.len())?;
        for part in text.split_inclusive(|it: char| it.is_ascii_whitespace() || it == '-' || is_ideograph(it)) {
            let text = part.trim_ascii_end();
            if !text.is_empty() {
                budget.spend(32)?;
                let follows_break =
                    words.last().is_some_and(|it: &Word<'_>| it.text.ends_with(|it| it == '-' || is_ideograph(it)));
                words.push(Word {
                    text,
                    text_style,
                    may_wrap: text_style.wraps && (space.is_some() || follows_break),
                    space: space.take(),
                });
            }
            if keeps_breaks && part.ends_with('\n') {
                if words.is_empty() {
                    lines.push((Vec::new(), text_style.line_height()));
                }
                wrap(&std::mem::take(&mut words), room, &mut lines);
            } else if text.len() < part.len() {
                space = space.or(Some(text_style));
            }
        }
    }
    wrap(&words, room, &mut lines);
    Ok(lines)
}

fn wrap(words: &[Word<'_>], room: f64, lines: &mut Vec<(Vec<TextRun>, f64)>) {
    let mut used = None;
    for unbroken in words.chunk_by(|_, next| !next.may_wrap) {
        let width = |word: &Word<'_>| {
            word.space.map_or(0.0, |text_style| measure(" ", text_style)) + measure(word.text, word.text_style)
        };
        let needed: f64 = unbroken.iter().map(width).sum();
        // The margin keeps a line that was measured to fit from breaking by rounding.
        if used.is_none_or(|used| used + needed > room + 0.01) {
            lines.push((Vec::new(), 0.0));
            used = Some(0.0);
        }
        let Some((runs, height)) = lines.last_mut() else { continue };
        for word in unbroken {
            let space = word.space.filter(|_| !runs.is_empty()).map(|text_style| (" ", text_style));
            for (text, text_style) in space.into_iter().chain([(word.text, word.text_style)]) {
                let width = measure(text, text_style);
                (used, *height) = (used.map(|used| used + width), height.max(text_style.line_height()));
                match runs.last_mut().filter(|run| Rc::ptr_eq(&run.text_style, text_style)) {
                    Some(run) => {
                        run.text.push_str(text);
                        run.width += width;
                    }
                    None => runs.push(TextRun { text: text.to_owned(), text_style: text_style.clone(), width }),
                }
            }
        }
    }
}

/// Whether a letter is an ideograph: a line may break after it, and it is an em wide.
pub(in crate::load::svg::css) fn is_ideograph(letter: char) -> bool {
    matches!(letter, '\u{2e80}'..='\u{9fff}' | '\u{ff01}'..='\u{ff60}')
}

fn measure(text: &str, text_style: &TextStyle) -> f64 {
    let font = Font::sans_in(if text_style.is_bold { EmbeddedFace::Bold } else { EmbeddedFace::Regular });
    let ems = |letter| if is_ideograph(letter) { 1.0 } else { font.glyph(letter).advance / font.em() };
    text.chars().map(ems).sum::<f64>() * text_style.size
}
