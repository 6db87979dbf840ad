//! What the text of a drawing says, and where its lines lie.

mod tex;

use std::collections::HashMap;

use glam::{DAffine2, DVec2};
use usvg::roxmltree::{Document, Node};

use super::paint::{affine, bounds, paint};
use crate::base::color::Color;
use crate::base::letters::columns;
use crate::scene::drawing::{Paint, TextLine};

/// The height of a line's middle above its baseline, and the advance of a usual letter, in ems.
const MIDDLE: f64 = 0.35;
const ADVANCE: f64 = 0.55;

/// The lines of a `<text>`. A new one starts wherever a letter does not follow the one before.
pub(super) fn lines_of_text(text: &usvg::Text, transform: DAffine2) -> Vec<TextLine> {
    let (mut lines, mut previous) = (Vec::<(TextLine, Vec<LinePart>)>::new(), None::<(DVec2, DVec2)>);
    for span in text.layouted().iter().filter(|span| span.visible) {
        let fill = span.fill.as_ref().map(|fill| (fill.paint(), fill.opacity()));
        let stroke = span.stroke.as_ref().map(|stroke| (stroke.paint(), stroke.opacity()));
        let Some(color) = fill.into_iter().chain(stroke).find_map(color_of) else { continue };
        // The first glyph is a letter, and so on the baseline. The one that holds its text may be an accent.
        let mut start = span.positioned_glyphs.first().map(|glyph| affine(glyph.transform()).translation);
        for glyph in span.positioned_glyphs.iter().filter(|glyph| !glyph.text.is_empty()) {
            let (placed, em) = (affine(glyph.transform()), f64::from(glyph.font_size()));
            let (origin, along) = (placed.translation, placed.x_axis.normalize_or(DVec2::X) * em);
            let step = previous.map(|(at, along)| {
                // The way back from a small superscript is measured in the larger em.
                let up = (origin - at).perp_dot(along) / (along.length() * along.length().max(em));
                DVec2::new((origin - at).dot(along) / along.length_squared(), up)
            });
            let middle = origin - along.perp() * MIDDLE;
            let ends = [middle, middle + along * ADVANCE * f64::from(columns(&glyph.text))];
            let ends = ends.map(|end| transform.transform_point2(end));
            let part = |letters: String, origin: DVec2| LinePart { letters, color, origin, along };
            match lines.last_mut().zip(step) {
                // A subscript stays on its line, and so does text that is set from top to bottom.
                Some(((line, parts), step)) if (-0.8..2.5).contains(&step.x) && step.y.abs() < 0.7 => {
                    line.ends[1] = ends[1];
                    let gap = if step.x > 1.5 * f64::from(columns(&glyph.text)).max(1.0) { " " } else { "" };
                    parts.extend(start.take().map(|start| part(String::new(), start)));
                    if let Some(part) = parts.last_mut() {
                        part.letters.extend([gap, &glyph.text]);
                    }
                }
                _ if glyph.text.trim().is_empty() => continue,
                _ => {
                    let line = TextLine { runs: Vec::new(), ends, size: em * scale(transform) };
                    lines.push((line, vec![part(glyph.text.clone(), start.take().unwrap_or(origin))]));
                }
            }
            previous = Some((origin, along));
        }
    }
    let has_scripts = may_have_scripts(text);
    lines.into_iter().map(|(line, parts)| TextLine { runs: runs(&parts, has_scripts), ..line }).collect()
}

/// The letters that one span gives to a line.
struct LinePart {
    letters: String,
    color: Color,
    /// The start of the baseline, and one em along it.
    origin: DVec2,
    along: DVec2,
}

impl LinePart {
    /// Whether this part is raised above `base` or lowered, if it is either. On a curved path it is neither.
    fn is_raised_from(&self, base: &Self) -> Option<bool> {
        let rise = (self.origin - base.origin).perp_dot(base.along) / base.along.length_squared();
        let is_parallel = self.along.perp_dot(base.along).abs() < 1e-4 * base.along.length_squared();
        (is_parallel && rise.abs() > 0.03).then_some(rise > 0.0)
    }
}

/// Whether a baseline that moves is a sign of a script. It also moves where sizes are aligned by their middles or tops.
fn may_have_scripts(text: &usvg::Text) -> bool {
    let spans = || text.chunks().iter().flat_map(usvg::TextChunk::spans);
    spans().all(|span| span.dominant_baseline() == usvg::DominantBaseline::Auto)
        || spans().flat_map(usvg::TextSpan::baseline_shift).any(|&shift| shift != usvg::BaselineShift::Baseline)
        || text.dy().iter().skip(1).any(|&dy| dy != 0.0)
}

/// The runs of one colour in a line. Its superscripts and subscripts are marked, or 10³ would read as 103.
fn runs(parts: &[LinePart], has_scripts: bool) -> Vec<(String, Color)> {
    let em = |part: &LinePart| part.along.length();
    let Some(mut base) = parts.iter().rev().max_by(|a, b| em(a).total_cmp(&em(b))) else { return Vec::new() };
    let mut marked = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let is_smaller = em(part) < 0.95 * em(base);
        // At full size only a word that jumps is a script, since `dy` moves all the text after it too.
        let jumps = index > 0 && part.is_raised_from(&parts[index - 1]).is_some() && !part.letters.contains(' ');
        let script = part.is_raised_from(base).filter(|_| has_scripts && (is_smaller || jumps));
        if script.is_none() && (index > 0 || !is_smaller) {
            base = part;
        }
        marked.push((script, part));
    }
    let mut runs = Vec::<(String, Color)>::new();
    for same in marked.chunk_by(|a, b| (a.0, a.1.color) == (b.0, b.1.color)) {
        let (mut letters, color) = (same.iter().map(|it| &*it.1.letters).collect::<String>(), same[0].1.color);
        if let Some(is_raised) = same[0].0.filter(|_| !letters.trim().is_empty()) {
            letters = letters.replacen(letters.trim(), &tex::scripted(letters.trim(), is_raised), 1);
        }
        match runs.last_mut().filter(|run| run.1 == color) {
            Some(run) => run.0 += &letters,
            None => runs.push((letters, color)),
        }
    }
    runs
}

fn scale(transform: DAffine2) -> f64 {
    transform.matrix2.determinant().abs().sqrt()
}

/// The colour of a paint, or of a gradient's middle stop.
fn color_of((own, opacity): (&usvg::Paint, usvg::Opacity)) -> Option<Color> {
    match paint(own, opacity.get(), DAffine2::IDENTITY, false)? {
        Paint::Solid(color) => Some(color),
        Paint::Gradient(gradient) => Some(gradient.stops[gradient.stops.len() / 2].1),
        Paint::Pattern(_) | Paint::Image(_) => None,
    }
}

/// The text that matplotlib has turned into outlines, by the id of its group. A comment before each line holds it.
#[derive(Default)]
pub(super) struct OutlinedTexts(HashMap<String, Vec<String>>);

impl OutlinedTexts {
    pub fn find(xml: &Document<'_>) -> Self {
        let lines = |group: Node<'_, '_>| {
            // A line may lie in a group that clips it. No deeper one is looked at, so this takes linear time.
            let near = group.children().flat_map(|child| std::iter::once(child).chain(child.children()));
            let is_outlined = |comment: &Node| comment.next_sibling_element().is_some_and(|it| it.has_tag_name("g"));
            let comments = near.filter(Node::is_comment).take(256).filter(is_outlined);
            comments.map(|comment| tex::plain(comment.text().unwrap_or_default().trim())).collect::<Vec<_>>()
        };
        let groups = xml.descendants().filter(|node| node.has_tag_name("g"));
        let texts =
            groups.filter_map(|group| Some((group.attribute("id").filter(|id| id.starts_with("text_"))?, group)));
        Self(texts.map(|(id, group)| (id.to_owned(), lines(group))).collect())
    }

    /// What each line in a group says, if it is one of these texts.
    pub fn lines_in(&self, group: &usvg::Group) -> Option<&[String]> {
        self.0.get(group.id()).map(Vec::as_slice)
    }
}

/// Whether a group within an outlined text is one of its lines. Their glyphs have y pointing up.
pub(super) fn is_outlined_line(group: &usvg::Group) -> bool {
    affine(group.transform()).matrix2.determinant() < 0.0
}

/// The line that a group of glyphs spells. `transform` includes the group's own.
pub(super) fn outlined_line(group: &usvg::Group, letters: &str, transform: DAffine2) -> Option<TextLine> {
    /// The em of matplotlib's glyphs, in their own units.
    const EM: f64 = 100.0;
    let mut node = group.children().first()?;
    let color = loop {
        match node {
            usvg::Node::Group(inner) => node = inner.children().first()?,
            usvg::Node::Path(path) => break color_of(path.fill().map(|fill| (fill.paint(), fill.opacity()))?)?,
            _ => return None,
        }
    };
    let ends =
        [0.0, bounds(group.bounding_box()?).max.x].map(|x| transform.transform_point2(DVec2::new(x, MIDDLE * EM)));
    Some(TextLine { runs: vec![(letters.to_owned(), color)], ends, size: EM * scale(transform) })
}
