//! What an emulated terminal shows, as text and as half-block pixels.

/// A copy of an emulator's screen.
#[derive(Clone, Debug, PartialEq)]
pub struct Screen {
    /// The rows of cells, from the top.
    pub cells: Vec<Vec<avt::Cell>>,
    pub lines: Vec<String>,
    pub alternate: bool,
    pub cursor_visible: bool,
}

impl Screen {
    pub fn of(emulator: &avt::Terminal) -> Self {
        Self {
            cells: emulator.screen().visible_rows().map(|row| row.cells().to_vec()).collect(),
            lines: emulator.screen().visible_rows().map(avt::Row::text).collect(),
            alternate: emulator.active_screen_kind() == avt::ScreenKind::Alternate,
            cursor_visible: emulator.cursor().visible,
        }
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }

    pub fn contains(&self, text: &str) -> bool {
        self.lines.iter().any(|line| line.contains(text))
    }

    /// The upper and lower pixels of a truecolor half-block cell, or `None` for any other cell.
    pub fn halves(&self, col: usize, row: usize) -> Option<[[u8; 3]; 2]> {
        let cell = self.cells.get(row)?.get(col)?;
        let rgb = |color| match color {
            Some(avt::Color::RGB(color)) => Some([color.r, color.g, color.b]),
            _ => None,
        };
        let (fg, bg) = (rgb(cell.pen().foreground()), rgb(cell.pen().background()));
        match cell.char() {
            ' ' => Some([bg?; 2]),
            '▀' => Some([fg?, bg?]),
            '▄' => Some([bg?, fg?]),
            _ => None,
        }
    }

    /// The halves of every cell, in reading order.
    pub fn picture(&self) -> Vec<Option<[[u8; 3]; 2]>> {
        let cols = self.cells[0].len();
        (0..cols * self.cells.len()).map(|n| self.halves(n % cols, n / cols)).collect()
    }
}
