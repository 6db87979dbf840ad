//! The emulator, with a record of the marks that xterm leaves outside a glyph's own cell.

use unicode_width::UnicodeWidthChar;

use super::*;

/// Part of the glyph `of` that lies in the column `onto`.
#[derive(Debug)]
struct Overhang {
    row: usize,
    from: usize,
    onto: usize,
    of: Cell,
}

struct OverhangTerminal {
    emulator: avt::Terminal,
    overhangs: Vec<Overhang>,
}

impl OverhangTerminal {
    fn new() -> Self {
        Self { emulator: emulator(COLS, ROWS), overhangs: Vec::new() }
    }

    fn feed(&mut self, bytes: &[u8]) {
        for part in str::from_utf8(bytes).unwrap().split('\x1b').enumerate() {
            let rest = match part {
                (0, text) => text,
                (_, text) => {
                    let (sequence, rest) = text.split_at(text.find(char::is_alphabetic).unwrap() + 1);
                    self.emulator.feed(format!("\x1b{sequence}"));
                    rest
                }
            };
            for stretch in rest.split_inclusive(['\r', '\n', '\x08']) {
                let text = stretch.trim_end_matches(['\r', '\n', '\x08']);
                self.print(text);
                self.emulator.feed(&stretch[text.len()..]);
            }
        }
    }

    /// Text spills to both sides. A picture's glyphs spill only within the stretch.
    fn print(&mut self, stretch: &str) {
        let (start, row) = self.emulator.cursor().position().unwrap();
        self.emulator.feed(stretch);
        let widths = || stretch.chars().map(|glyph| glyph.width().unwrap());
        let cols = start..start + widths().sum::<usize>();
        self.overhangs.retain(|overhang| overhang.row != row || !cols.contains(&overhang.onto));
        let mut from = start;
        for (glyph, width) in stretch.chars().zip(widths()) {
            let of = on_screen(&self.emulator, from, row);
            let sides = [from.wrapping_sub(1), from + width].into_iter().filter(|&onto| onto < COLS.into());
            for onto in sides.filter(|_| glyph != ' ') {
                let is_hidden = "▄▀".contains(glyph) && on_screen(&self.emulator, onto, row) == of;
                if !is_picture(of) || (cols.contains(&onto) && !is_hidden) {
                    self.overhangs.push(Overhang { row, from, onto, of });
                }
            }
            from += width;
        }
    }

    /// The overhangs whose glyphs have gone.
    fn residue(&self) -> Vec<&Overhang> {
        self.overhangs
            .iter()
            .filter(|overhang| on_screen(&self.emulator, overhang.from, overhang.row) != overhang.of)
            .collect()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn an_exact_update_leaves_no_residue_of_any_before_it(
        steps in steps(),
        prices in prop::collection::vec(prop_oneof![Just(0.0), 0.5..300f32], 6),
        bytes in 1..1500usize,
    ) {
        for (capabilities, grids) in sequences(&steps) {
            let (mut terminal, mut encoder) = (OverhangTerminal::new(), Encoder::full_screen(&capabilities));
            let rough = grids.iter().zip(&prices).map(|(grid, &price)| (grid, UpdateBudget { price, bytes }));
            for (grid, budget) in rough.chain([(&grids[grids.len() - 1], UpdateBudget::EXACT)]) {
                let mut out = Vec::new();
                encoder.approach(grid, budget, &mut out);
                terminal.feed(&out);
                prop_assert!(!encoder.shows(grid) || terminal.residue().is_empty(), "{:?}", terminal.residue());
            }
            prop_assert!(encoder.shows(&grids[grids.len() - 1]));
        }
    }
}

#[test]
fn letters_and_bright_blocks_leave_no_residue_in_motion() {
    let (dark, bright) = (CellColor::Rgb([20; 3]), CellColor::Rgb([250; 3]));
    for glyph in ['A', '▄'] {
        let (mut terminal, mut encoder) = (OverhangTerminal::new(), Encoder::full_screen(&Capabilities::default()));
        let empty = Grid { cols: COLS.into(), rows: 1, cells: vec![Cell::flat(dark); COLS.into()] };
        let mut marked = empty.clone();
        marked.cells[5] = Cell::new(glyph, bright, dark);
        for grid in [&marked, &empty, &empty] {
            let mut out = Vec::new();
            encoder.approach(grid, UpdateBudget { price: 40.0, bytes: usize::MAX }, &mut out);
            terminal.feed(&out);
            assert!(grid == &empty || !terminal.overhangs.is_empty());
        }
        assert!(terminal.overhangs.is_empty(), "{:?}", terminal.overhangs);
    }
}
