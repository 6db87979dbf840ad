//! What a chart is laid out in, and how much room its text takes there.

use glam::DVec2;

use crate::base::letters::{Letter, columns, letters};
use crate::scene::text::Font;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Medium {
    Cells,
    /// Square pixels, with text of this size.
    Pixels {
        em: f64,
    },
}

impl Medium {
    /// Pixels with text that suits the canvas, so that charts on it match, unless a chart of this size is too small.
    ///
    /// `em` is the size of the terminal's text, where that lies beside the chart.
    pub fn pixels(size: DVec2, canvas: DVec2, em: Option<f64>) -> Self {
        let usual = em.unwrap_or((canvas.y / 30.0).min(canvas.x / 44.0));
        Self::Pixels { em: usual.min(size.y / 18.0).min(size.x / 26.0).round().max(10.0) }
    }

    /// The width of a digit, and the height of a line of text.
    pub fn letter(self) -> DVec2 {
        match self {
            Self::Cells => DVec2::ONE,
            Self::Pixels { em } => DVec2::new(0.57, 1.4) * em,
        }
    }

    /// One length in cells, or another in ems.
    pub(super) fn length(self, cells: f64, ems: f64) -> f64 {
        match self {
            Self::Cells => cells,
            Self::Pixels { em } => ems * em,
        }
    }

    pub(super) fn width(self, text: &str) -> f64 {
        match self {
            Self::Cells => columns(text).into(),
            Self::Pixels { em } => {
                let font = Font::terminal();
                text.chars().map(|letter| font.glyph(letter).advance).sum::<f64>() * em / font.em()
            }
        }
    }

    /// The text, with an ellipsis in the place of what does not fit in `room`.
    pub(super) fn shortened(self, text: &str, room: f64) -> String {
        /// No chart has room for more letters.
        const LONGEST: usize = 300;
        let mut kept: Vec<Letter> = letters(text).take(LONGEST).collect();
        let mut ending = "";
        loop {
            let shown =
                kept.iter().flat_map(|letter| letter.chars()).collect::<String>().trim_end().to_owned() + ending;
            if self.width(&shown) <= room + 1e-6 || kept.pop().is_none() {
                return shown;
            }
            ending = "…";
        }
    }
}
