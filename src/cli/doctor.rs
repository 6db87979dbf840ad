//! `rastr doctor`: what was detected of the terminal and why, with a card to check it by eye.

use std::io::{self, Write};
use std::time::Duration;

use super::layout::DEFAULT_CELLS;
use crate::base::color::Rgb;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::printable::printable;
use crate::cells::{ColorMode, Glyphs, Grid};
use crate::frame::Frame;
use crate::scene::Named;
use crate::terminal::{self, Capabilities, Encoder, Evidence, Multiplexer, Preferences};

/// The rows of each disc on the card.
const DISC_ROWS: u32 = 4;

pub(super) fn run(preferences: &Preferences) -> Result<()> {
    match report(preferences, &mut io::stdout()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Io, format!("cannot examine the terminal: {error}")))
        }
        _ => Ok(()),
    }
}

fn report(preferences: &Preferences, out: &mut impl Write) -> io::Result<()> {
    let (evidence, round_trip) = terminal::examine(preferences)?;
    for (topic, (value, reason)) in findings(&evidence, round_trip) {
        writeln!(out, "{topic:<20} {value:<12} {reason}")?;
    }
    writeln!(out)?;
    match (&evidence.multiplexer, &evidence.answers.name) {
        (Some(multiplexer), _) => describe(multiplexer, out)?,
        (None, Some(name)) => writeln!(out, "The terminal calls itself {}.", printable(name))?,
        (None, None) => {}
    }
    for (name, value) in &evidence.variables {
        writeln!(out, "{name}={}", printable(value))?;
    }
    test_card(&evidence.capabilities(), out)
}

fn describe(multiplexer: &Multiplexer, out: &mut impl Write) -> io::Result<()> {
    let names: Vec<_> = multiplexer.layers().map(Multiplexer::name).collect();
    writeln!(out, "This runs inside {}.", names.join(", inside "))?;
    for client in multiplexer.layers().flat_map(Multiplexer::clients) {
        let (name, term) = (printable(&client.name), printable(&client.term));
        writeln!(
            out,
            "The terminal outside it is {name}, and gets {}.",
            if client.takes_rgb { "RGB" } else { "no RGB" }
        )?;
        if !client.takes_rgb {
            writeln!(out, "If it has truecolor, add this to tmux.conf and start tmux anew:")?;
            writeln!(out, "    set -as terminal-features ',{term}:RGB'")?;
        }
    }
    Ok(())
}

fn findings(evidence: &Evidence, round_trip: Option<Duration>) -> [(&'static str, (String, &'static str)); 7] {
    let yes_or_no = |(yes, why)| (if yes { "yes" } else { "no" }.to_owned(), why);
    let (color, glyphs, aspect) = (evidence.color(), evidence.glyphs(), evidence.cell_aspect());
    let size = match evidence.capabilities().size {
        Some((cols, rows)) => (format!("{cols}x{rows}"), "the window"),
        None => (format!("{}x{}", DEFAULT_CELLS.0, DEFAULT_CELLS.1), "the output is no terminal"),
    };
    let pacing = match round_trip {
        Some(time) => (format!("{:.1} ms", time.as_secs_f64() * 1e3), "its answers set the pace"),
        None => ("unknown".to_owned(), "no answer, so the pace is fixed: see --byte-rate"),
    };
    [
        ("size", size),
        ("colour", (color.0.name().to_owned(), color.1)),
        ("UTF-8", yes_or_no(evidence.unicode())),
        ("glyphs", (glyphs.0.name().to_owned(), glyphs.1)),
        ("cell aspect", (format!("1:{:.2}", 1.0 / aspect.0), aspect.1)),
        ("synchronized output", yes_or_no(evidence.synchronized())),
        ("round trip", pacing),
    ]
}

fn test_card(capabilities: &Capabilities, out: &mut impl Write) -> io::Result<()> {
    let cols = u32::from(capabilities.size.map_or(80, |size| size.0).min(80));
    // Each strip ends in a newline of ours, whatever the window's height.
    let unbounded = Capabilities { size: None, ..*capabilities };
    let show = |grid: &Grid, out: &mut dyn Write| {
        out.write_all(&Encoder::still(grid, &unbounded))?;
        writeln!(out)
    };
    writeln!(out, "\nIn truecolor these ramps are smooth, with no gaps between the rows.")?;
    show(&ramps(cols, capabilities), out)?;

    writeln!(out, "\nEach disc should be round. Use the --glyphs that your font draws well.")?;
    let drawable =
        |&(_, glyphs): &(&str, Glyphs)| capabilities.unicode || matches!(glyphs, Glyphs::Space | Glyphs::Ascii);
    let modes: Vec<_> = Glyphs::NAMES
        .iter()
        .copied()
        .filter(drawable)
        .filter(|(_, glyphs)| !capabilities.misplaced.contains(&Some(*glyphs)))
        .collect();
    for glyphs in capabilities.misplaced.iter().flatten() {
        writeln!(out, "There is no {} disc: here those glyphs are not one cell wide.", glyphs.name())?;
    }
    let disc_cols = (f64::from(DISC_ROWS) / capabilities.cell_aspect).ceil().max(8.0) as u32 + 2;
    for group in modes.chunks((cols / disc_cols).max(1) as usize) {
        let discs = group.iter().map(|&(_, glyphs)| disc(disc_cols, glyphs, capabilities));
        show(&side_by_side(&discs.collect::<Vec<_>>()), out)?;
        for (name, _) in group {
            write!(out, "{name:^width$}", width = disc_cols as usize)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Grey, red, green and blue, each from black to full.
fn ramps(cols: u32, capabilities: &Capabilities) -> Grid {
    picture(cols, 4, capabilities.glyphs, capabilities.color, |x, y| {
        let tint = [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]][y as usize];
        tint.map(|on| on * (256.0 * x / f64::from(cols)) as u8)
    })
}

fn disc(cols: u32, glyphs: Glyphs, capabilities: &Capabilities) -> Grid {
    let radius = f64::from(DISC_ROWS) / 2.0;
    picture(cols, DISC_ROWS, glyphs, capabilities.color, |x, y| {
        let (dx, dy) = ((x - f64::from(cols) / 2.0) * capabilities.cell_aspect, y - radius);
        if dx * dx + dy * dy < radius * radius { [255, 255, 0] } else { [0; 3] }
    })
}

/// `shade` is given each pixel's centre, in cells from the top left corner.
fn picture(cols: u32, rows: u32, glyphs: Glyphs, color: ColorMode, shade: impl Fn(f64, f64) -> Rgb) -> Grid {
    let (across, down) = glyphs.cell_pixels();
    let width = cols * across;
    let mut frame = Frame::new(width, rows * down);
    let centre = |pixel: u32, per_cell: u32| (f64::from(pixel) + 0.5) / f64::from(per_cell);
    for (n, pixel) in (0..).zip(frame.pixels_mut()) {
        *pixel = shade(centre(n % width, across), centre(n / width, down));
    }
    Grid::from_frame(&frame, glyphs, color)
}

fn side_by_side(discs: &[Grid]) -> Grid {
    let rows = DISC_ROWS as usize;
    let line = |row| discs.iter().filter_map(move |disc| disc.lines().nth(row)).flatten();
    let cells: Vec<_> = (0..rows).flat_map(line).copied().collect();
    Grid { cols: cells.len() / rows, rows, cells }
}
