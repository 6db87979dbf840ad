//! How the window is shared out.

use ratatui::layout::Rect;

/// The narrowest window that has the panel beside the picture, and the narrowest that has it beside two.
const SIDE_BY_SIDE: u16 = 60;
const THREE_ABREAST: u16 = 150;
/// The lowest window that has the panel beneath the picture, where it is too narrow for that.
const STACKED: u16 = 20;
/// The lowest window that has rows for words.
const WORDY: u16 = 12;

/// What there is to show besides the picture.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them go together")]
pub(crate) struct Parts {
    pub panel: bool,
    pub compare: bool,
    pub sentence: bool,
    pub sliders: bool,
    pub status: bool,
    /// Rows for a lesson's title and text.
    pub guide: u16,
}

/// A part for which there is no room is empty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub guide: Rect,
    /// The picture or pictures.
    pub stage: Rect,
    pub picture: Rect,
    /// The picture that it is compared with. Each then has a caption on the row above.
    pub pinned: Rect,
    pub panel: Rect,
    /// For what the step does, or what is wrong.
    pub sentence: Rect,
    /// For the scene's variables.
    pub sliders: Rect,
    pub status: Rect,
    pub hints: Rect,
}

impl Layout {
    pub fn new(window: Rect, parts: Parts) -> Self {
        let (rest, hints) = cut_bottom(window, u16::from(window.height >= 4));
        let (rest, status) = cut_bottom(rest, u16::from(parts.status && window.height >= 6));
        let (rest, sliders) = cut_bottom(rest, u16::from(parts.sliders && window.height >= 8));
        let sentence_rows = if window.width < 80 && window.height >= 24 { 3 } else { 2 };
        let (rest, sentence) =
            cut_bottom(rest, if parts.sentence && window.height >= WORDY { sentence_rows } else { 0 });
        let (guide, body) = cut_bottom(rest, rest.height - parts.guide.min(rest.height / 2));
        let has_panel = parts.panel && body.height >= 5 && (!parts.compare || window.width >= THREE_ABREAST);
        let (stage, panel) = match (has_panel, window.width) {
            (true, SIDE_BY_SIDE..) => cut_right(body, (window.width.min(200) * 3 / 10 + 5).clamp(29, 60)),
            (true, 24..) if window.height >= STACKED => cut_bottom(body, body.height / 2),
            _ => (body, Rect::ZERO),
        };
        let mut layout =
            Self { guide, stage, picture: stage, pinned: Rect::ZERO, panel, sentence, sliders, status, hints };
        if parts.compare && stage.width >= 3 && stage.height >= 2 {
            let (_, both) = cut_bottom(stage, stage.height - 1);
            let width = (both.width - 1) / 2;
            (layout.pinned, layout.picture) = (Rect { width, ..both }, cut_right(both, width).1);
        }
        layout
    }
}

/// `area` without its last `rows`, and those.
pub(crate) fn cut_bottom(area: Rect, rows: u16) -> (Rect, Rect) {
    let kept = area.height.saturating_sub(rows);
    (Rect { height: kept, ..area }, Rect { y: area.y + kept, height: area.height - kept, ..area })
}

/// `area` without its last `cols`, and those.
pub(crate) fn cut_right(area: Rect, cols: u16) -> (Rect, Rect) {
    let kept = area.width.saturating_sub(cols);
    (Rect { width: kept, ..area }, Rect { x: area.x + kept, width: area.width - kept, ..area })
}
