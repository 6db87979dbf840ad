//! The picture that a set of mistakes would give.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use glam::{BVec2, IVec2};
use rayon::prelude::*;

use super::mistake::{Mistake, Vacated};
use crate::base::color::Rgb;
use crate::cli::diff::picture::{Picture, level_differences};
use crate::frame::Frame;
use crate::render::{Renderer, View};
use crate::scene::Scene;

/// The samples and triangles that all the frames of a search may have together. The bounds on their number come first.
const WORK_BUDGET: usize = 1 << 28;
const MIN_FRAMES: usize = 48;
const MAX_FRAMES: usize = 1000;
/// The pixels of the frames that are kept for another look.
const KEPT_PIXELS: usize = 1 << 25;

/// A frame, and what is done to it afterwards: mirroring, then moving, then exchanging channels.
#[derive(Clone)]
pub(super) struct Prediction {
    pub frame: Arc<Frame>,
    pub flips: BVec2,
    shift: IVec2,
    /// The colour of what the shift leaves empty, or `None` if the picture wraps around.
    vacated: Option<Rgb>,
    swaps_channels: bool,
}

impl Prediction {
    pub fn of(frame: Arc<Frame>) -> Self {
        Self { frame, flips: BVec2::FALSE, shift: IVec2::ZERO, vacated: None, swaps_channels: false }
    }

    /// The greatest difference in any channel from `other`, for each pixel of these rows, which count from the top.
    pub fn differences(&self, other: &Self, rows: &[usize]) -> Vec<u8> {
        let width = self.frame.width() as usize;
        let mut levels = vec![0; width * rows.len()];
        let lines = levels.par_chunks_mut(width).zip(rows).with_min_len((1 << 16) / width + 1);
        lines.for_each_init(<[Vec<Rgb>; 2]>::default, |[own, others], (levels, &row)| {
            level_differences(self.row(row, own), other.row(row, others), levels);
        });
        levels
    }

    /// The pixels of a row, which are put in `line` unless the frame has them as they are.
    fn row<'a>(&'a self, row: usize, line: &'a mut Vec<Rgb>) -> &'a [Rgb] {
        let (size, unshifted) = (self.frame.size().as_ivec2(), row as i32 + self.shift.y);
        let source = unshifted.rem_euclid(size.y);
        let pixels = self.frame.whole().row(if self.flips.y { size.y - 1 - source } else { source } as u32);
        if !self.flips.x && self.shift == IVec2::ZERO && !self.swaps_channels {
            return pixels;
        }
        pixels.clone_into(line);
        if self.flips.x {
            line.reverse();
        }
        line.rotate_right(self.shift.x.rem_euclid(size.x) as usize);
        if let Some(color) = self.vacated {
            let columns = match self.shift.x {
                _ if source != unshifted => 0..size.x,
                right @ 0.. => 0..right.min(size.x),
                right => (size.x + right).max(0)..size.x,
            };
            line[columns.start as usize..columns.end as usize].fill(color);
        }
        if self.swaps_channels {
            for pixel in &mut *line {
                pixel.swap(0, 2);
            }
        }
        line
    }

    /// The index of the frame's pixel that ends up at this index.
    pub fn source_index(&self, index: usize) -> usize {
        let size = self.frame.size().as_ivec2();
        let at = (IVec2::new(index as i32 % size.x, index as i32 / size.x) - self.shift * IVec2::new(1, -1))
            .rem_euclid(size);
        let at = IVec2::select(self.flips, size - 1 - at, at);
        (at.y * size.x + at.x) as usize
    }
}

/// The pipeline's mistakes with which a frame was drawn, and the signs that its axes get afterwards.
type FrameKey = (Vec<Mistake>, IVec2);

/// Makes predictions from the picture that is right, and keeps count of what they cost.
pub(super) struct Predictor<'a> {
    pub picture: &'a Picture,
    pub background: Rgb,
    renderer: RefCell<Renderer>,
    kept: RefCell<Vec<(FrameKey, Arc<Frame>)>>,
    /// The number of frames that the budget allows in all, and the number that were drawn.
    pub allowed_frames: usize,
    drawn_frames: Cell<usize>,
}

impl<'a> Predictor<'a> {
    pub fn new(picture: &'a Picture) -> Self {
        let (scene, pixels) = (picture.source.as_ref(), picture.frame.pixels());
        let work = scene.map_or(0, |(scene, _)| {
            let per_sample = if scene.objects.iter().any(|object| object.glsl().is_some()) { 64 } else { 1 };
            pixels.len() * scene.samples().pow(2) as usize * per_sample
                + 16 * (scene.triangle_count() + scene.objects.len())
        });
        Self {
            picture,
            background: scene
                .map_or_else(|| commonest_on_border(&picture.frame), |(it, view)| it.background.at(view.time).to_rgb()),
            renderer: RefCell::default(),
            kept: RefCell::default(),
            allowed_frames: (WORK_BUDGET / work.max(1)).clamp(MIN_FRAMES, MAX_FRAMES),
            drawn_frames: Cell::new(0),
        }
    }

    pub fn has_budget(&self) -> bool {
        self.drawn_frames.get() < self.allowed_frames
    }

    /// Whether predicting these mistakes stays within the budget.
    pub fn can_afford(&self, mistakes: &[Mistake]) -> bool {
        let key = frame_key(mistakes);
        self.has_budget() || key.0.is_empty() || self.kept.borrow().iter().any(|kept| kept.0 == key)
    }

    pub fn predict(&self, mistakes: &[Mistake]) -> Prediction {
        let mut prediction = Prediction::of(self.frame(mistakes));
        for mistake in mistakes.iter().filter(|mistake| !mistake.is_redrawn()) {
            match *mistake {
                Mistake::Flipped { axis, .. } => prediction.flips.set(axis, true),
                Mistake::Shifted { by, vacated } => {
                    let color = if vacated == Vacated::Black { [0; 3] } else { self.background };
                    (prediction.shift, prediction.vacated) = (by, (vacated != Vacated::Wrapped).then_some(color));
                }
                _ => prediction.swaps_channels = true,
            }
        }
        prediction
    }

    /// The scene and the view with which the pipeline makes these mistakes.
    pub fn mistaken(&self, mistakes: &[Mistake]) -> Option<(Scene, View)> {
        let (scene, view) = self.picture.source.as_ref()?;
        let (mut scene, mut view) = (Scene::clone(scene), *view);
        for mistake in mistakes {
            mistake.make(&mut scene, &mut view.mistakes, flip_signs(mistakes));
        }
        Some((scene, view))
    }

    fn frame(&self, mistakes: &[Mistake]) -> Arc<Frame> {
        let (key, mut kept, right) = (frame_key(mistakes), self.kept.borrow_mut(), &self.picture.frame);
        if let Some((_, frame)) = kept.iter().find(|kept| kept.0 == key) {
            return frame.clone();
        }
        let Some((scene, view)) = Some(mistakes).filter(|_| !key.0.is_empty()).and_then(|it| self.mistaken(it)) else {
            return right.clone();
        };
        self.drawn_frames.set(self.drawn_frames.get() + 1);
        // A mistake with which the scene cannot be drawn explains nothing.
        let frame = self.renderer.borrow_mut().render(&scene, &view).map_or_else(|_| right.clone(), Arc::new);
        if kept.len() * frame.pixels().len() > KEPT_PIXELS {
            kept.remove(0);
        }
        kept.push((key, frame.clone()));
        frame
    }
}

fn frame_key(mistakes: &[Mistake]) -> FrameKey {
    let redrawn: Vec<_> = mistakes.iter().filter(|mistake| mistake.is_redrawn()).cloned().collect();
    let has_offset = redrawn.iter().any(|it| matches!(it, Mistake::Shifted { .. } | Mistake::HalfPixel { .. }));
    (redrawn, if has_offset { flip_signs(mistakes) } else { IVec2::ONE })
}

/// -1 for each axis that is flipped, and 1 for the others.
pub(super) fn flip_signs<'a>(mistakes: impl IntoIterator<Item = &'a Mistake, IntoIter: Clone>) -> IVec2 {
    let mistakes = mistakes.into_iter();
    let is_flipped = |own| mistakes.clone().any(|it| matches!(*it, Mistake::Flipped { axis, .. } if axis == own));
    IVec2::select(BVec2::new(is_flipped(0), is_flipped(1)), IVec2::NEG_ONE, IVec2::ONE)
}

fn commonest_on_border(frame: &Frame) -> Rgb {
    let (whole, last) = (frame.whole(), frame.size() - 1);
    let sides = whole.rows().flat_map(|row| [row[0], row[last.x as usize]]);
    let mut border: Vec<Rgb> =
        sides.chain([0, last.y].into_iter().flat_map(|y| whole.row(y).iter().copied())).collect();
    border.sort_unstable();
    border.chunk_by(PartialEq::eq).max_by_key(|run| run.len()).map_or([0; 3], |run| run[0])
}
