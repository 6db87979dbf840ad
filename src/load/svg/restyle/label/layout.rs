//! Placing a label's blocks and lines.
//!
//! The font is seldom the one that the file was laid out in, so a line is placed by the point that it is aligned to.

use std::rc::Rc;

use glam::{DVec2, DVec4};

use super::content::{Block, Look, Piece, background};
use crate::base::error::Result;
use crate::load::svg::restyle::budget::Budget;
use crate::scene::text::{Font, Style};

/// How far the baseline is below the middle of a line, in ems.
const BASELINE: f64 = 0.35;

pub(super) enum Item {
    Patch { corner: DVec2, size: DVec2, color: DVec4 },
    Line(Line),
}

pub(super) struct Line {
    /// On the baseline, at the share `align` of its width.
    pub anchor: DVec2,
    pub align: f64,
    pub runs: Vec<Run>,
}

pub(super) struct Run {
    pub text: String,
    pub look: Rc<Look>,
    width: f64,
}

/// Items from the corner of a box, in the order of painting.
#[derive(Default)]
struct Laid {
    items: Vec<Item>,
    size: DVec2,
    /// The width that the content needs.
    used: f64,
}

impl Laid {
    fn add(&mut self, items: Vec<Item>, by: DVec2) {
        self.items.extend(items.into_iter().map(|mut item| {
            let (Item::Patch { corner: point, .. } | Item::Line(Line { anchor: point, .. })) = &mut item;
            *point += by;
            item
        }));
    }
}

pub(super) fn arrange(label: &Block<'_>, corner: DVec2, size: DVec2, budget: &Budget) -> Result<Vec<Item>> {
    let content = flow(label, size, true, budget)?;
    // Mermaid fits the box to its words. Where they take more lines here, they spread both ways.
    let is_fitted =
        label.pieces.iter().any(|it| matches!(it, Piece::Block(block) if block.display().starts_with("table")));
    let rise = if is_fitted { (content.size.y - size.y).max(0.0) / 2.0 } else { 0.0 };
    let mut laid = Laid::default();
    laid.items.extend(background(&label.style).map(|color| Item::Patch { corner, size, color }));
    laid.add(content.items, corner - DVec2::Y * rise);
    Ok(laid.items)
}

/// With its margins. If it `shrinks`, it is no wider than its content.
fn block(block: &Block<'_>, room: DVec2, shrinks: bool, budget: &Budget) -> Result<Laid> {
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
    let most = block.length("max-width", room.x).filter(|_| block.look.wraps).unwrap_or(f64::INFINITY);
    let mut inner = DVec2::new(width.unwrap_or(room.x - around.x).min(most), height.unwrap_or(room.y));
    let content = flow(block, inner, false, budget)?;
    if shrinks && width.is_none() {
        inner.x = content.used;
    }
    inner.y = height.unwrap_or(content.size.y);
    let drop = block.alignment().map_or(0.0, |share| (inner.y - content.size.y) * share.y);

    let mut laid = Laid { items: Vec::new(), size: inner + around, used: width.unwrap_or(content.used) + around.x };
    let size = inner + padding[0] + padding[1];
    let color = background(&block.style).filter(|_| size.min_element() > 0.0 && block.look.is_visible);
    laid.items.extend(color.map(|color| Item::Patch { corner: margin[0], size, color }));
    // Once the width is known, the content is aligned within it.
    let content = if inner.x == content.size.x {
        content
    } else {
        flow(block, inner.with_y(height.unwrap_or(room.y)), false, budget)?
    };
    laid.add(content.items, margin[0] + padding[0] + DVec2::Y * drop);
    Ok(laid)
}

/// The pieces of `parent`, one below another. The outermost blocks fill the label, which was measured for them.
fn flow(parent: &Block<'_>, room: DVec2, is_outermost: bool, budget: &Budget) -> Result<Laid> {
    let mut laid = Laid { size: room.with_y(0.0), ..Laid::default() };
    let flex = parent.alignment().filter(|_| parent.display() != "table-cell");
    let mut last_margin: f64 = 0.0;
    for pieces in parent.pieces.chunk_by(|a, b| !matches!(a, Piece::Block(_)) && !matches!(b, Piece::Block(_))) {
        if let [Piece::Block(child)] = pieces {
            let is_inline = child.display().starts_with("inline");
            let shrinks = !is_outermost && (flex.is_some() || is_inline || child.display().starts_with("table"));
            let part = block(child, room, shrinks, budget)?;
            let share = flex.map_or(if is_inline { parent.look.align } else { 0.0 }, |share| share.x);
            let margin = child.edges("margin", room.x);
            laid.size.y -= last_margin.min(margin[0].y).max(0.0);
            laid.add(part.items, DVec2::new((room.x - part.size.x) * share, laid.size.y));
            (laid.size.y, laid.used, last_margin) = (laid.size.y + part.size.y, laid.used.max(part.used), margin[1].y);
        } else {
            for (runs, height) in lines(pieces, room.x, budget)? {
                line(runs, height, flex.map_or(parent.look.align, |share| share.x), &mut laid);
                last_margin = 0.0;
            }
        }
    }
    budget.spend(laid.items.len())?;
    Ok(laid)
}

fn line(mut runs: Vec<Run>, height: f64, align: f64, laid: &mut Laid) {
    let width: f64 = runs.iter().map(|run| run.width).sum();
    let size = runs.iter().map(|run| run.look.size).fold(0.0, f64::max);
    let anchor = DVec2::new(laid.size.x * align, laid.size.y + height / 2.0 + BASELINE * size);
    (laid.size.y, laid.used) = (laid.size.y + height, laid.used.max(width));
    runs.retain(|run| run.look.is_visible && run.look.size > 0.0);
    let mut x = anchor.x - width * align;
    for Run { look, width, .. } in &runs {
        let (corner, size) =
            (DVec2::new(x, anchor.y - (0.6 + BASELINE) * look.size), DVec2::new(*width, 1.2 * look.size));
        laid.items.extend(look.background.map(|color| Item::Patch { corner, size, color }));
        x += width;
    }
    if !runs.is_empty() {
        laid.items.push(Item::Line(Line { anchor, align, runs }));
    }
}

/// A word, or the part of one that has one look.
struct Word<'a> {
    text: &'a str,
    look: &'a Rc<Look>,
    /// The look of the space before it.
    space: Option<&'a Rc<Look>>,
    /// Whether a line may start with it.
    may_wrap: bool,
}

/// The runs of each line, and its height.
fn lines(pieces: &[Piece<'_>], room: f64, budget: &Budget) -> Result<Vec<(Vec<Run>, f64)>> {
    let (mut lines, mut words, mut space) = (Vec::new(), Vec::new(), None);
    for piece in pieces {
        let (text, look, keeps_breaks) = match piece {
            Piece::Words(text, look) => (*text, look, look.keeps_breaks),
            Piece::Break(look) => ("\n", look, true),
            Piece::Block(_) => continue,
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
                    look,
                    may_wrap: look.wraps && (space.is_some() || follows_break),
                    space: space.take(),
                });
            }
            if keeps_breaks && part.ends_with('\n') {
                if words.is_empty() {
                    lines.push((Vec::new(), look.line_height()));
                }
                wrap(&std::mem::take(&mut words), room, &mut lines);
            } else if text.len() < part.len() {
                space = space.or(Some(look));
            }
        }
    }
    wrap(&words, room, &mut lines);
    Ok(lines)
}

fn wrap(words: &[Word<'_>], room: f64, lines: &mut Vec<(Vec<Run>, f64)>) {
    let mut used = None;
    for unbroken in words.chunk_by(|_, next| !next.may_wrap) {
        let width = |word: &Word<'_>| word.space.map_or(0.0, |look| measure(" ", look)) + measure(word.text, word.look);
        let needed: f64 = unbroken.iter().map(width).sum();
        // The margin keeps a line that was measured to fit from breaking by rounding.
        if used.is_none_or(|used| used + needed > room + 0.01) {
            lines.push((Vec::new(), 0.0));
            used = Some(0.0);
        }
        let Some((runs, height)) = lines.last_mut() else { continue };
        for word in unbroken {
            let space = word.space.filter(|_| !runs.is_empty()).map(|look| (" ", look));
            for (text, look) in space.into_iter().chain([(word.text, word.look)]) {
                let width = measure(text, look);
                (used, *height) = (used.map(|used| used + width), height.max(look.line_height()));
                match runs.last_mut().filter(|run| Rc::ptr_eq(&run.look, look)) {
                    Some(run) => {
                        run.text.push_str(text);
                        run.width += width;
                    }
                    None => runs.push(Run { text: text.to_owned(), look: look.clone(), width }),
                }
            }
        }
    }
}

/// A line may break after any of these, and each is an em wide.
fn is_ideograph(letter: char) -> bool {
    matches!(letter, '\u{2e80}'..='\u{9fff}' | '\u{ff01}'..='\u{ff60}')
}

fn measure(text: &str, look: &Look) -> f64 {
    let font = Font::sans_in(if look.is_bold { Style::Bold } else { Style::Regular });
    let ems = |letter| if is_ideograph(letter) { 1.0 } else { font.glyph(letter).advance / font.em() };
    text.chars().map(ems).sum::<f64>() * look.size
}
