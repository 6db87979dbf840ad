//! A wanted picture cell, and the ways to write it.

use super::blend::{Blend, Patch};
use super::likeness::is_picture;
use crate::cells::{Cell, complement};

/// Errors show most in a flat area, as the trail of a moving thing. There they count this many
/// times over, and the tolerance is divided.
const FLAT_WEIGHT: f32 = 4.0;
const FLAT_TOLERANCE_DIVISOR: u8 = 8;

/// The bytes of a colour sequence besides its inks.
const SEQUENCE_BYTES: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A space, so that both patches take the background.
    Flat,
    Upright,
    /// The complementary glyph, with the inks exchanged.
    Swapped,
}

/// One way to write a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub form: Form,
    /// Whether the pen takes a new foreground, and a new background.
    pub fresh: [bool; 2],
}

pub(super) struct Target {
    glyph: char,
    fg: Patch,
    bg: Patch,
    tolerance: u8,
}

impl Target {
    pub(super) fn new(line: &[Cell], index: usize, tolerance: u8) -> Self {
        let cell = line[index];
        let is_flat = cell.glyph == ' ' && [line[..index].last(), line.get(index + 1)].contains(&Some(&cell));
        let (weight, tolerance) =
            if is_flat { (FLAT_WEIGHT, tolerance / FLAT_TOLERANCE_DIVISOR) } else { (1.0, tolerance) };
        let patch = |ink| Patch::new(ink, weight, tolerance);
        Self { glyph: cell.glyph, fg: patch(cell.fg), bg: patch(cell.bg), tolerance }
    }

    /// The error of not writing the cell, which is infinite beyond the tolerance.
    pub(super) fn error_of_leaving(&self, shown: Cell, blemish: u8) -> f32 {
        if blemish > self.tolerance || !is_picture(shown) {
            f32::INFINITY
        } else if shown.glyph == self.glyph {
            self.fg.error_as(shown.fg) + self.bg.error_as(shown.bg)
        } else {
            // Either ink may lie on either patch.
            let worse = |patch: &Patch| patch.error_as(shown.fg).max(patch.error_as(shown.bg));
            worse(&self.fg) + worse(&self.bg)
        }
    }

    /// Gives `offer` each choice that follows the pen's `inks`, with its error and its bytes.
    #[inline(always)]
    pub(super) fn choices(&self, inks: &[Blend; 2], swaps: bool, mut offer: impl FnMut(Choice, f32, f32)) {
        let flat = |fresh| Choice { form: Form::Flat, fresh: [false, fresh] };
        let mut joined = inks[1];
        joined.add(&self.bg);
        offer(flat(false), inks[1].error_of_adding(&self.bg) + joined.error_of_adding(&self.fg), 1.0);
        offer(flat(true), Blend::of(&self.bg).error_of_adding(&self.fg), 1.0 + SEQUENCE_BYTES + self.bg.bytes);

        let forms: &[Form] = match self.glyph {
            ' ' => &[],
            glyph if swaps && complement(glyph).is_some() => &[Form::Upright, Form::Swapped],
            _ => &[Form::Upright],
        };
        let glyph = self.glyph.len_utf8() as f32;
        for &form in forms {
            let [front, back] = self.patches(form);
            let (front_error, back_error) = (inks[0].error_of_adding(front), inks[1].error_of_adding(back));
            let choice = |fresh| Choice { form, fresh };
            offer(choice([false, false]), front_error + back_error, glyph);
            offer(choice([true, false]), back_error, glyph + SEQUENCE_BYTES + front.bytes);
            offer(choice([false, true]), front_error, glyph + SEQUENCE_BYTES + back.bytes);
            offer(choice([true, true]), 0.0, glyph + SEQUENCE_BYTES + front.bytes + back.bytes);
        }
    }

    /// Adds the cell's patches to the pen's `inks`.
    #[inline(always)]
    pub(super) fn join(&self, choice: Choice, inks: &mut [Blend; 2]) {
        let put = |ink: &mut Blend, fresh, patch| if fresh { *ink = Blend::of(patch) } else { ink.add(patch) };
        let [front, back] = self.patches(choice.form);
        put(&mut inks[1], choice.fresh[1], back);
        put(&mut inks[usize::from(choice.form == Form::Flat)], choice.fresh[0], front);
    }

    /// Those for the pen's foreground and background.
    #[inline(always)]
    fn patches(&self, form: Form) -> [&Patch; 2] {
        if form == Form::Swapped { [&self.bg, &self.fg] } else { [&self.fg, &self.bg] }
    }
}
