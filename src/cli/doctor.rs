//! `rastr doctor`: what was detected of the terminal and why, with a card to check it by eye.

use std::io::{self, Write};
use std::time::Duration;

use super::layout::DEFAULT_CELLS;
use crate::base::color::Rgb;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::printable::printable;
use crate::cells::{Glyphs, Grid};
use crate::frame::Frame;
use crate::scene::Named;
use crate::terminal::{
    self, Capabilities, Encoder, Graphics, Multiplexer, Picture, Preferences, Protocol, TerminalInfo,
};

/// The height of each disc on the test card, in rows.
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
    let (info, round_trip) = terminal::examine(preferences)?;
    // The card comes first, so that it is what a low window scrolls away.
    test_card(&info.capabilities(), out)?;
    writeln!(out)?;
    for (topic, (value, reason)) in findings(&info, round_trip) {
        writeln!(out, "{topic:<20} {value:<12} {reason}")?;
    }
    writeln!(out)?;
    match (&info.multiplexer, &info.answers.name) {
        (Some(multiplexer), _) => describe(multiplexer, out)?,
        (None, Some(name)) => writeln!(out, "The terminal calls itself {}.", printable(name))?,
        (None, None) => {}
    }
    if round_trip.is_err() && info.window.is_some() {
        writeln!(out, "A link that cannot be measured gets a fixed rate: see --byte-rate.")?;
    }
    if info.leftovers_undone > 0 {
        writeln!(out, "An earlier rastr was killed. What it had set in tmux or screen is now undone.")?;
    }
    if let Some(graphics) = info.graphics().0 {
        describe_graphics(graphics, out)?;
        if graphics.protocol == Protocol::Iterm && info.answers.name.as_ref().is_none_or(|name| name.contains("iTerm"))
        {
            writeln!(out, "iTerm2 may ask before it shows each image. Tick \"Remember my choice\".")?;
        }
    }
    for (name, value) in &info.variables {
        writeln!(out, "{name}={}", printable(value))?;
    }
    Ok(())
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
            writeln!(out, "If it has truecolor, add this to tmux.conf and restart tmux:")?;
            writeln!(out, "    set -as terminal-features ',{term}:RGB'")?;
        }
    }
    Ok(())
}

fn describe_graphics(graphics: Graphics, out: &mut impl Write) -> io::Result<()> {
    let Graphics { registers, largest, .. } = graphics;
    match graphics.protocol {
        Protocol::Kitty if graphics.shares_memory => writeln!(out, "Images go through shared memory."),
        Protocol::Kitty | Protocol::Iterm => writeln!(out, "Images go through the terminal's stream, as PNG."),
        Protocol::Sixel => {
            writeln!(out, "A sixel image has up to {registers} colours and {}x{} pixels.", largest.x, largest.y)?;
            if registers < 256 {
                writeln!(out, "xterm has more colours when started with -xrm '*numColorRegisters: 256'.")?;
            }
            Ok(())
        }
    }
}

fn findings(
    info: &TerminalInfo,
    round_trip: std::result::Result<Duration, &'static str>,
) -> [(&'static str, (String, &'static str)); 9] {
    let yes_or_no = |(yes, why)| (if yes { "yes" } else { "no" }.to_owned(), why);
    let (color, glyphs, aspect) = (info.color(), info.glyphs(), info.cell_aspect());
    let (cell, graphics) = (info.cell_size(), info.graphics());
    let size = match info.capabilities().size {
        Some((cols, rows)) => (format!("{cols}x{rows}"), "the window"),
        None => (format!("{}x{}", DEFAULT_CELLS.0, DEFAULT_CELLS.1), "the output is not a terminal"),
    };
    let pacing = match round_trip {
        Ok(time) => (format!("{:.1} ms", time.as_secs_f64() * 1e3), "its replies set the frame rate"),
        Err(why) => ("unknown".to_owned(), why),
    };
    [
        ("size", size),
        ("colour", (color.0.name().to_owned(), color.1)),
        ("UTF-8", yes_or_no(info.unicode())),
        ("glyphs", (glyphs.0.name().to_owned(), glyphs.1)),
        ("cell aspect", (format!("1:{:.2}", 1.0 / aspect.0), aspect.1)),
        ("cell size", (cell.0.map_or("unknown".into(), |cell| format!("{}x{}", cell.x, cell.y)), cell.1)),
        ("images", (graphics.0.map_or("none", |graphics| graphics.protocol.name()).to_owned(), graphics.1)),
        ("synchronized output", yes_or_no(info.synchronized())),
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
    writeln!(out, "In truecolor these ramps are smooth, with no gaps between the rows.")?;
    let Capabilities { glyphs, color, .. } = *capabilities;
    show(&Grid::from_frame(&ramps(cols, glyphs.cell_pixels()), glyphs, color), out)?;

    if let Some(graphics) = capabilities.graphics {
        writeln!(out, "\nAs an image they are the same, and as wide. If not, use --graphics cells.")?;
        out.write_all(&Picture::Image(ramps(cols, graphics.cell.into())).still(capabilities))?;
    }

    writeln!(out, "\nEach disc should be round. Use the --glyphs that your font draws well.")?;
    let drawable =
        |&(_, glyphs): &(&str, Glyphs)| capabilities.unicode || matches!(glyphs, Glyphs::Space | Glyphs::Ascii);
    let modes: Vec<_> = Glyphs::NAMES
        .iter()
        .copied()
        .filter(drawable)
        .filter(|(_, glyphs)| !capabilities.wrong_width_glyphs.contains(&Some(*glyphs)))
        .collect();
    for glyphs in capabilities.wrong_width_glyphs.iter().flatten() {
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

/// A picture of grey, red, green and blue ramps, each from black to full.
fn ramps(cols: u32, cell: (u32, u32)) -> Frame {
    picture(cols, 4, cell, |x, y| {
        let tint = [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]][y as usize];
        tint.map(|on| on * (256.0 * x / f64::from(cols)) as u8)
    })
}

fn disc(cols: u32, glyphs: Glyphs, capabilities: &Capabilities) -> Grid {
    let radius = f64::from(DISC_ROWS) / 2.0;
    let frame = picture(cols, DISC_ROWS, glyphs.cell_pixels(), |x, y| {
        let (dx, dy) = ((x - f64::from(cols) / 2.0) * capabilities.cell_aspect, y - radius);
        if dx * dx + dy * dy < radius * radius { [255, 255, 0] } else { [0; 3] }
    });
    Grid::from_frame(&frame, glyphs, capabilities.color)
}

/// A frame whose colours come from `shade`, which gets each pixel's centre in cells from the top left corner.
fn picture(cols: u32, rows: u32, (across, down): (u32, u32), shade: impl Fn(f64, f64) -> Rgb) -> Frame {
    let width = cols * across;
    let mut frame = Frame::new(width, rows * down);
    let centre = |pixel: u32, per_cell: u32| (f64::from(pixel) + 0.5) / f64::from(per_cell);
    for (n, pixel) in (0..).zip(frame.pixels_mut()) {
        *pixel = shade(centre(n % width, across), centre(n / width, down));
    }
    frame
}

fn side_by_side(discs: &[Grid]) -> Grid {
    let rows = DISC_ROWS as usize;
    let line = |row| discs.iter().filter_map(move |disc| disc.lines().nth(row)).flatten();
    let cells: Vec<_> = (0..rows).flat_map(line).copied().collect();
    Grid { cols: cells.len() / rows, rows, cells }
}
