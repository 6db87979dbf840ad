//! How the window is shared out.

use ratatui::layout::Rect;

/// The narrowest window that has the panel beside the picture.
const SIDE_BY_SIDE: u16 = 60;
/// The lowest window that has the panel beneath the picture, where it is too narrow for that.
const STACKED: u16 = 20;

/// A part for which there is no room is empty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    /// The picture or pictures.
    pub stage: Rect,
    pub picture: Rect,
    /// The picture that it is compared with. Each then has a caption on the row above.
    pub pinned: Rect,
    pub panel: Rect,
    pub status: Rect,
    pub hints: Rect,
}

impl Layout {
    pub fn new(window: Rect, panel: bool, compare: bool) -> Self {
        let (rest, hints) = cut_bottom(window, u16::from(window.height >= 4));
        let (body, status) = cut_bottom(rest, u16::from(window.height >= 6));
        let (stage, panel) = match (panel && body.height >= 5, window.width) {
            (true, SIDE_BY_SIDE..) => cut_right(body, (window.width / 4 + 15).clamp(32, 60)),
            (true, 24..) if window.height >= STACKED => cut_bottom(body, body.height / 2),
            _ => (body, Rect::ZERO),
        };
        let mut layout = Self { stage, picture: stage, pinned: Rect::ZERO, panel, status, hints };
        if compare && stage.width >= 3 && stage.height >= 2 {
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
