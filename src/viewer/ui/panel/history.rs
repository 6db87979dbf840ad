//! Why a pixel has its colour.

use ratatui::text::{Line, Span};

use super::{Lines, Room, colored, heading, listed, remark};
use crate::base::printable::printable;
use crate::scene::Scene;
use crate::trace::{FragmentRecord, Outcome, PixelHistory};
use crate::viewer::picture::inspection::layers;
use crate::viewer::screen::theme::{self, CAUTION, FAINT, GOOD};
use crate::viewer::ui::{counted, shortened};

pub(super) fn lines(history: &PixelHistory, scene: &Scene, scroll: usize, room: Room) -> Lines {
    let mut lines = vec![colored(history.color).into(), Line::default()];
    let sampled = history.samples.len() > 1;
    if sampled {
        lines.extend(samples(history, room));
        lines.push(Line::default());
    }

    let fragments = &history.fragments;
    let order = if fragments.len() > 1 { "first to last" } else { "" };
    lines.push(heading(&counted(fragments.len(), "fragment"), order, room));
    lines.extend(fragments.is_empty().then(|| remark("Only the background is here.")));
    let all: Vec<_> = layers(history).collect();
    let shown = &all[scroll.min(all.len().saturating_sub(1))..];

    // Each layer has two lines. Those that are left go to further samples, from the top down.
    let height = room.height.saturating_sub(lines.len());
    let mut spare = height.saturating_sub(2 * shown.len());
    let entries = shown.iter().enumerate().map(|(place, layer)| {
        let allowed = if place == 0 { spare.max((height / 2).min(3)) } else { spare };
        let further = allowed.min(layer.len() - 1);
        spare = spare.saturating_sub(further);
        let values = layer[..=further].iter().enumerate().map(|(place, fragment)| {
            let left_out = if place == further { layer.len() - 1 - further } else { 0 };
            values(fragment, sampled, left_out, room)
        });
        std::iter::once(title(&layer[0], scene, room)).chain(values).collect()
    });
    lines.extend(listed(entries, shown.len(), height));
    lines
}

/// The samples as they lie in the pixel, with their numbers and values where there is room.
fn samples(history: &PixelHistory, room: Room) -> Lines {
    let side = history.samples.len().isqrt();
    let each = room.width / side;
    let sample = |number: usize| {
        let mut spans = colored(history.samples[number]);
        match each {
            14.. => spans.insert(0, Span::styled(format!("{number:>2} "), FAINT)),
            11.. => {}
            _ => return vec![spans.swap_remove(0)],
        }
        spans.push(" ".into());
        spans
    };
    let rows = (0..side).rev().map(|row| {
        let numbers = row * side..(row + 1) * side;
        let mut line: Line = numbers.clone().flat_map(sample).collect();
        if each < 14 {
            line.push_span(Span::styled(format!(" {}–{}", numbers.start, numbers.end - 1), FAINT));
        }
        line
    });
    std::iter::once(heading("Samples", &format!("{side}×{side}"), room)).chain(rows).collect()
}

/// Whose fragment it is, and what became of it.
fn title(fragment: &FragmentRecord, scene: &Scene, room: Room) -> Line<'static> {
    let outcome = match fragment.outcome {
        Outcome::Drawn => Span::styled("drawn", GOOD),
        Outcome::Blended => Span::styled("blended", CAUTION),
        Outcome::Hidden => Span::styled("hidden", FAINT),
    };
    let triangle = fragment.triangle.map_or(String::new(), |triangle| format!(" tri {triangle}"));
    let free = room.width.saturating_sub(3 + triangle.len() + outcome.width());
    let name = shortened(&printable(&scene.label(fragment.object)), free.saturating_sub(1));
    let name = Span::from(name);
    let gap = " ".repeat(free.saturating_sub(name.width()));
    let swatch = theme::swatch(fragment.color.to_rgb());
    vec![swatch, " ".into(), name, Span::styled(triangle, FAINT), gap.into(), outcome].into()
}

/// A fragment's colour, depth and sample, and how many like it are `left_out` after it.
fn values(fragment: &FragmentRecord, sampled: bool, left_out: usize, room: Room) -> Line<'static> {
    let mut line = Line::from(format!("   {}", fragment.color));
    if let Some(depth) = fragment.depth {
        line.extend([Span::styled(" z ", FAINT), format!("{depth:.4}").into()]);
    }
    if sampled {
        let label = if line.width() + 14 <= room.width { " sample " } else { " s " };
        line.extend([Span::styled(label, FAINT), fragment.sample.to_string().into()]);
        line.extend((left_out > 0).then(|| Span::styled(format!(" +{left_out}"), FAINT)));
    }
    line
}
