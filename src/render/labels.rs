//! Choosing the text that the terminal writes itself: that in the terminal font, and that which is too small to read.

mod placement;

use std::collections::BTreeSet;

use bumpalo::Bump;
use glam::{DAffine2, DVec2, IVec2, UVec2};

use self::placement::{LabelRequest, place_all};
use super::context::{FrameContext, PlacedObject};
use crate::base::color::{Color, mix};
use crate::base::sort;
use crate::frame::{Frame, Label, contrast};
use crate::scene::drawing::{Bounds, Drawing, Node, TextGroup};
use crate::scene::text::Align;
use crate::scene::{Labels, ObjectKind, TextInstance};

/// Text is drawn in pixels from an em of this many, and below that cannot be read.
const READABLE_PIXELS: f64 = 11.0;
/// However many pixels a cell has, its two colours blur an em of fewer rows.
const READABLE_ROWS: f64 = 2.75;

/// The labels of one frame.
#[derive(Default)]
pub(super) struct FrameLabels {
    /// The labels in the order in which they claim their cells.
    list: Vec<PendingLabel>,
    /// The object and the address of each text of a drawing whose outlines are left out.
    replaced: BTreeSet<(usize, usize)>,
}

/// A label whose colour still depends on the picture behind it.
struct PendingLabel {
    label: Label,
    opacity: f32,
    /// The pixel in the middle of the text as it was drawn, if the label is to stay readable against it.
    middle: Option<IVec2>,
}

impl PlacedObject<'_> {
    /// Whether the terminal writes this text, so that it has no pixels.
    pub(super) fn is_written_by_terminal(&self, text: &TextInstance) -> bool {
        let FrameContext { scene, view, .. } = self.context;
        if text.text.font.is_terminal() {
            return view.cell.is_some() && scene.labels != Some(Labels::Drawn);
        }
        // A bitmap font can be read at any size.
        let is_small = |limit| !text.text.font.is_bitmap() && self.em_pixels(text) < limit;
        self.context.label_limit().is_some_and(|limit| limit.is_infinite() || is_small(limit))
    }

    /// Whether a label stands in the place of some text of this drawing.
    pub(super) fn has_label_for(&self, text: &TextGroup) -> bool {
        self.context.labels().replaced.contains(&(self.index, std::ptr::from_ref(text).addr()))
    }
}

impl FrameContext<'_> {
    pub(super) fn labels(&self) -> &FrameLabels {
        self.labels.get_or_init(|| FrameLabels::of(self))
    }

    /// The em in pixels below which text becomes a label, if any does.
    fn label_limit(&self) -> Option<f64> {
        // The pixels of a fixed canvas are enlarged later, so its cells are not known here.
        let cell = self.view.cell.filter(|_| self.size == (self.view.width, self.view.height))?;
        // A loop is watched as a whole, so its text must be readable at any size of frame.
        match self.scene.labels.or(self.scene.duration.is_some().then_some(Labels::Auto))? {
            Labels::Auto => Some(READABLE_PIXELS.max(READABLE_ROWS * f64::from(cell.y))),
            Labels::Terminal => Some(f64::INFINITY),
            Labels::Drawn => None,
        }
    }
}

impl FrameLabels {
    fn of(context: &FrameContext) -> Self {
        let (mut labels, mut requests, arena) = (Self::default(), Vec::new(), Bump::new());
        let Some(cell) = context.view.cell.map(UVec2::as_dvec2) else { return labels };
        let (mut texts, limit) = (Vec::new(), context.label_limit());
        for (index, object) in context.scene.objects.iter().enumerate() {
            match (&object.kind, limit) {
                (ObjectKind::Text(text), _) if text.text.font.is_terminal() || limit.is_some() => {
                    let placed = context.place(index).filter(|placed| placed.is_written_by_terminal(text));
                    texts.extend(placed.map(|placed| (placed, text)));
                }
                (ObjectKind::Drawing(drawing), Some(largest)) => {
                    context.place(index).inspect(|placed| gather(placed, &drawing.0, (cell, largest), &mut requests));
                }
                _ => {}
            }
        }
        // Among texts of one size the later is on top, as it would be in pixels.
        let size = |text: &TextInstance| text.text.size.as_ref().map_or(0.0, |size| size.at(context.view.time));
        sort::by(&mut texts, |a, b| size(a.1).total_cmp(&size(b.1)));
        for (placed, text) in texts.iter().rev() {
            labels.add_text(placed, text, &arena);
        }

        let (height, size) = (context.size.1 as i32, DVec2::new(context.size.0.into(), context.size.1.into()));
        let to_pixel = |cells: DVec2| {
            let from_top = (cells * cell).floor().as_ivec2();
            from_top.with_y(height - 1 - from_top.y)
        };
        place_all(&mut requests, (size / cell).ceil().as_ivec2(), |request, pieces| {
            labels.replaced.insert(request.text);
            labels.list.extend(pieces.iter().map(|&(at, ref letters, color)| PendingLabel {
                label: Label::new(to_pixel(at.as_dvec2()), Align::Left, color.to_rgb(), letters),
                opacity: color.a,
                middle: Some(to_pixel(request.ends[0].midpoint(request.ends[1]))),
            }));
        });
        labels
    }

    /// Adds the lines of a scene's text. The first lies on the row that rests on its baseline.
    fn add_text(&mut self, placed: &PlacedObject, text: &TextInstance, arena: &Bump) -> Option<()> {
        let (anchor, context) = (placed.vertex(0, text.at.at(placed.time())), placed.context);
        let is_confined = placed.in_world || placed.object.clip.is_some();
        (anchor.position.is_finite() && !(is_confined && placed.visible.outcode(&anchor) != 0)).then_some(())?;
        text.text.size.as_ref().is_none_or(|size| size.at(placed.time()) > 0.0).then_some(())?;
        let upright = context.viewport.upright().transform_point2(anchor.to_samples());
        let at = ((upright + 0.5) / f64::from(context.viewport.samples) + 1e-6).floor().as_ivec2();
        let color = Color::from_vec4(placed.faded(anchor.varyings.color));
        for (row, line) in (0..=u16::MAX).zip(text.text.content_at(placed.time(), arena)?.lines()) {
            let label = Label { row, ..Label::new(at, text.text.align, color.to_rgb(), line) };
            self.list.push(PendingLabel { label, opacity: color.a, middle: None });
        }
        Some(())
    }

    /// Gives the finished frame its labels.
    pub fn add_to(&self, frame: &mut Frame, is_transparent: bool) {
        /// Letters that differ from their background by less than this in lightness cannot be read.
        const LEAST_CONTRAST: u32 = 48;
        frame.labels.clear();
        for PendingLabel { label, opacity, middle } in self.list.iter().filter(|pending| pending.opacity > 0.05) {
            let at = middle.unwrap_or(label.at).clamp(IVec2::ZERO, frame.size().as_ivec2() - 1);
            let (behind, mut label) = (frame.get(at.x, at.y).unwrap_or_default(), label.clone());
            label.color = mix(behind, label.color, opacity.min(1.0));
            if middle.is_some() && !is_transparent && contrast(label.color, behind) < LEAST_CONTRAST {
                label.color = mix(label.color, if contrast(behind, [0; 3]) > 127 { [0; 3] } else { [255; 3] }, 0.5);
            }
            frame.labels.push(label);
        }
    }
}

/// Lists the lines of a drawing that are in sight, and whose em is below `largest` pixels.
fn gather<'a>(
    placed: &PlacedObject,
    drawing: &'a Drawing,
    (cell, largest): (DVec2, f64),
    requests: &mut Vec<LabelRequest<'a>>,
) {
    let (to_samples, samples) = (placed.drawing_to_samples(drawing), f64::from(placed.context.viewport.samples));
    // Cells count from the top left corner of the frame.
    let from_samples = DAffine2::from_scale(DVec2::new(1.0, -1.0) / (cell * samples))
        * DAffine2::from_translation(DVec2::new(0.5, 0.5 - f64::from(placed.context.viewport.frame.top)))
        * placed.context.viewport.upright();
    let (to_cells, pixels) = (from_samples * to_samples, to_samples.matrix2.determinant().abs().sqrt() / samples);
    let in_sight = Bounds { min: placed.visible.min, max: placed.visible.max }.transformed(from_samples);
    let shown = Bounds { min: DVec2::ZERO, max: drawing.size }.transformed(to_cells).overlap(in_sight);
    let color = placed.object.color.as_ref().map(|_| Color::from_vec4(placed.color));

    let mut pending = Vec::from_iter(shown.map(|shown| (drawing.nodes.iter(), shown, placed.opacity)));
    while let Some((nodes, shown, opacity)) = pending.last_mut() {
        let (shown, opacity) = (*shown, *opacity);
        match nodes.next() {
            None => drop(pending.pop()),
            Some(Node::Text(text)) if text.lines.iter().all(|line| line.size * pixels < largest) => {
                let id = (placed.index, std::ptr::from_ref(&**text).addr());
                let lines = text.lines.iter().map(|line| LabelRequest::new(id, line, to_cells, (color, opacity)));
                requests.extend(lines.filter(|request| request.is_within(shown)));
            }
            Some(Node::Group(group)) if group.children.iter().any(|child| !matches!(child, Node::Path(_))) => {
                let clip =
                    group.clip.as_deref().map_or(Some(shown), |clip| Node::extent(clip, to_cells)?.overlap(shown));
                pending.extend(clip.map(|shown| (group.children.iter(), shown, opacity * group.opacity)));
            }
            Some(Node::Layer(layer)) => pending.push((layer.children.iter(), shown, opacity * layer.opacity)),
            Some(Node::Filtered(filtered)) => pending.push((filtered.children.iter(), shown, opacity)),
            Some(Node::Path(_) | Node::Text(_) | Node::Group(_)) => {}
        }
    }
}
