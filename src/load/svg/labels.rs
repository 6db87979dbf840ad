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
    let (mut lines, mut previous) = (Vec::<TextLine>::new(), None::<(DVec2, DVec2)>);
    for span in text.layouted().iter().filter(|span| span.visible) {
        let fill = span.fill.as_ref().map(|fill| (fill.paint(), fill.opacity()));
        let stroke = span.stroke.as_ref().map(|stroke| (stroke.paint(), stroke.opacity()));
        let Some(color) = fill.into_iter().chain(stroke).find_map(color_of) else { continue };
        for glyph in span.positioned_glyphs.iter().filter(|glyph| !glyph.text.is_empty()) {
            let (placed, em) = (affine(glyph.transform()), f64::from(glyph.font_size()));
            let (origin, along) = (placed.translation, placed.x_axis.normalize_or(DVec2::X) * em);
            let step = previous.map(|(at, along)| {
                DVec2::new((origin - at).dot(along), (origin - at).perp_dot(along)) / along.length_squared()
            });
            let middle = origin - along.perp() * MIDDLE;
            let ends = [middle, middle + along * ADVANCE * f64::from(columns(&glyph.text))];
            let ends = ends.map(|end| transform.transform_point2(end));
            match lines.last_mut().zip(step) {
                // A subscript stays on its line, and so does text that is set from top to bottom.
                Some((line, step)) if (-0.8..2.5).contains(&step.x) && step.y.abs() < 0.7 => {
                    line.ends[1] = ends[1];
                    let gap = if step.x > 1.5 * f64::from(columns(&glyph.text)).max(1.0) { " " } else { "" };
                    match line.runs.last_mut().filter(|run| run.1 == color) {
                        Some((letters, _)) => letters.extend([gap, &glyph.text]),
                        None => line.runs.push(([gap, &glyph.text].concat(), color)),
                    }
                }
                _ if glyph.text.trim().is_empty() => continue,
                _ => {
                    lines.push(TextLine { runs: vec![(glyph.text.clone(), color)], ends, size: em * scale(transform) });
                }
            }
            previous = Some((origin, along));
        }
    }
    lines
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
