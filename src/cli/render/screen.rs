//! Rendering a program's screen, which is cells already and becomes pixels only for an image.

use glam::IVec2;

use super::{RenderJob, write_to};
use crate::base::error::Error;
use crate::base::plural::count;
use crate::base::printable::printable;
use crate::cli::args::{FrameArgs, OutputFormat};
use crate::cli::sequence::{FrameSequence, FrameTimes};
use crate::cli::{CommandResult, output};
use crate::load::{LoadedScene, SnapshotTable};
use crate::snapshot::{FramesOrBuffer, Snapshot};
use crate::terminal::Encoder;

impl RenderJob<'_> {
    pub(super) fn run_screen(mut self, loaded: LoadedScene) -> CommandResult {
        let Some(cells) = loaded.cells().cloned() else { return Ok(()) };
        let (format, capabilities) = (self.format, self.capabilities());
        let grid = || cells.to_grid(IVec2::ZERO, cells.size(), capabilities.color);
        let text = match format {
            OutputFormat::Ansi => Some(Encoder::still(&grid(), &capabilities)),
            OutputFormat::Text => Some(grid().to_text().into()),
            OutputFormat::Snapshot => Some(Snapshot(FramesOrBuffer::Buffer((*cells).clone())).to_string().into()),
            _ => None,
        };
        if let Some(bytes) = text {
            return write_to(self.path, |out| Ok(out.write_all(&bytes)?));
        }
        if let letters @ [_, ..] = &cells.missing_letters()[..] {
            let first = printable(&letters.iter().take(8).collect::<String>());
            let message = format!("the font lacks {}, shown as boxes: {first}", count(letters.len(), "character"));
            output::warning(&loaded.scene.with_file(Error::invalid(message)));
        }
        // `--size` was the terminal's, so the image has the screen's own size unless `--pixels` gives another.
        let own_size = cells.size().max(IVec2::ONE).as_uvec2() * cells.cell_pixels();
        let frame_args = FrameArgs { pixels: self.frame_args.pixels.or(Some(own_size.into())), ..FrameArgs::default() };
        let threads = self.frame_args.threads.limit();
        let is_shown = self.choose_terminal();
        let job = RenderJob { frame_args: &frame_args, ..self };
        let mut sequence = FrameSequence::of_scene(loaded.scene, FrameTimes::Listed(vec![0.0]), threads);
        if is_shown {
            job.show(&mut sequence, true)
        } else {
            job.write(&mut sequence, None, &SnapshotTable::default(), true)
        }
    }
}
