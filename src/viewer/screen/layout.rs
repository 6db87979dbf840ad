//! How the window is divided.

use ratatui::layout::Rect;

/// The narrowest window that has the panel beside the picture, and the narrowest that has it beside two.
const MIN_WIDTH_FOR_PANEL: u16 = 60;
const MIN_WIDTH_FOR_COMPARE_PANEL: u16 = 150;
/// The lowest window that has the panel beneath the picture, where it is too narrow to have it beside.
const MIN_HEIGHT_FOR_STACKING: u16 = 20;
/// The lowest window that has rows for the sentence.
const MIN_HEIGHT_FOR_SENTENCE: u16 = 12;

/// What there is to show besides the picture.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "any of them go together")]
pub(crate) struct LayoutOptions {
    pub panel: bool,
    pub compare: bool,
    /// Whether a second view shows the camera from outside.
    pub outside: bool,
    pub sentence: bool,
    pub sliders: bool,
    pub timeline: bool,
    pub status: bool,
    /// The rows for the welcome, or for a lesson's title and text.
    pub banner_rows: u16,
}

/// The area of each part of the screen. A part for which there is no room is empty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub banner: Rect,
    /// The area of the picture, or of both pictures and their captions.
    pub pictures: Rect,
    pub picture: Rect,
    /// The picture that the main one is compared with, or the view from outside. Each then has a caption on the row above.
    pub pinned: Rect,
    pub panel: Rect,
    /// The rows that say what the step does, or what is wrong.
    pub sentence: Rect,
    /// The row of the scene's variables.
    pub sliders: Rect,
    pub timeline: Rect,
    pub status: Rect,
    pub hints: Rect,
}

impl Layout {
    pub fn new(window: Rect, options: LayoutOptions) -> Self {
        let (rest, hints) = cut_bottom(window, u16::from(window.height >= 4));
        let (rest, status) = cut_bottom(rest, u16::from(options.status && window.height >= 6));
        let (rest, timeline) = cut_bottom(rest, u16::from(options.timeline && window.height >= 8));
        let (rest, sliders) = cut_bottom(rest, u16::from(options.sliders && window.height >= 8));
        let sentence_rows = if window.width < 80 && window.height >= 24 { 3 } else { 2 };
        let (rest, sentence) = cut_bottom(
            rest,
            if options.sentence && window.height >= MIN_HEIGHT_FOR_SENTENCE { sentence_rows } else { 0 },
        );
        let (banner, body) = cut_bottom(rest, rest.height - options.banner_rows.min(rest.height / 2));
        let has_panel =
            options.panel && body.height >= 5 && (!options.compare || window.width >= MIN_WIDTH_FOR_COMPARE_PANEL);
        let (pictures, panel) = match (has_panel, window.width) {
            (true, MIN_WIDTH_FOR_PANEL..) => cut_right(body, (window.width.min(200) * 3 / 10 + 5).clamp(29, 60)),
            (true, 24..) if window.height >= MIN_HEIGHT_FOR_STACKING => cut_bottom(body, body.height / 2),
            _ => (body, Rect::ZERO),
        };
        let mut layout = Self {
            banner,
            pictures,
            picture: pictures,
            pinned: Rect::ZERO,
            panel,
            sentence,
            sliders,
            timeline,
            status,
            hints,
        };
        if (options.compare || options.outside) && pictures.width >= 3 && pictures.height >= 2 {
            let (_, both) = cut_bottom(pictures, pictures.height - 1);
            let width = (both.width - 1) / 2;
            (layout.pinned, layout.picture) = (Rect { width, ..both }, cut_right(both, width).1);
        }
        layout
    }
}

/// Splits `area` into its top and its last `rows`.
pub(crate) fn cut_bottom(area: Rect, rows: u16) -> (Rect, Rect) {
    let kept = area.height.saturating_sub(rows);
    (Rect { height: kept, ..area }, Rect { y: area.y + kept, height: area.height - kept, ..area })
}

/// Splits `area` into its left and its last `cols`.
pub(crate) fn cut_right(area: Rect, cols: u16) -> (Rect, Rect) {
    let kept = area.width.saturating_sub(cols);
    (Rect { width: kept, ..area }, Rect { x: area.x + kept, width: area.width - kept, ..area })
}
