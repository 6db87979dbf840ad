//! Comparing two things by their pixels. Whatever has none of its own is drawn to suit the other.

use std::sync::Arc;

use super::DiffArgs;
use super::mistakes::{self, Diagnosis};
use super::operand::{Content, Operand};
use super::picture::{Greatest, Picture};
use crate::base::error::{Error, Result};
use crate::cells::Glyphs;
use crate::cli::layout::OutputLayout;
use crate::cli::sequence::model_record;
use crate::load::LoadedScene;
use crate::render::Renderer;
use crate::scene::Canvas;
use crate::snapshot::{ChangedFrame, FrameSnapshot};

/// The size at which two scenes are drawn, if nothing gives them one.
const DEFAULT_SIZE: (u32, u32) = (800, 600);

pub(super) struct PictureComparison {
    pub names: [String; 2],
    /// The frames that differ, or else the first ones.
    pub pairs: Vec<PicturePair>,
    /// The number of times at which the two were compared.
    pub times: usize,
    /// What differs apart from pixels and labels.
    pub changed_settings: Vec<String>,
    /// What a reader should know about how the two were compared.
    pub notes: Vec<String>,
    pub glyphs: Glyphs,
    pub tolerance: f64,
    /// The mistakes that explain the first pair, which is there if its pixels differ.
    pub diagnosis: Option<Diagnosis>,
}

/// The two pictures of one time.
pub(super) struct PicturePair {
    pub time: f64,
    /// A file that is not there has no picture. The other one has.
    pub pictures: [Option<Picture>; 2],
    /// It is there if both pictures are, and have one size.
    pub difference: Option<PixelDifference>,
}

pub(super) struct PixelDifference {
    /// Whether each pixel differs, in rows from the top.
    pub marks: Vec<bool>,
    pub count: usize,
    pub greatest: Greatest,
}

impl PictureComparison {
    pub fn new(operands: [&Operand; 2], args: &DiffArgs) -> Result<Self> {
        let (setup, tolerance) = (FrameSetup::new(operands, args)?, args.tolerance.unwrap_or(0.0));
        let mut renderer = Renderer::new();
        let (mut pairs, mut first_same) = (Vec::new(), None);
        for &time in &setup.times {
            let [first, second] = operands.map(|operand| setup.picture(operand, time, &mut renderer));
            let pair = PicturePair::new(time, [first?, second?], tolerance);
            if pair.is_same() {
                first_same.get_or_insert(pair);
            } else {
                pairs.push(pair);
            }
            if let [first, _, ..] = &pairs[..] {
                FrameSnapshot::check_limits(first.change().actual.size().into(), pairs.len())?;
            }
        }
        pairs.extend(first_same.filter(|_| pairs.is_empty()));
        let diagnosis = match &pairs[0] {
            PicturePair { pictures: [Some(a), Some(b)], difference: Some(it), .. } if it.count > 0 => {
                Some(mistakes::diagnose([a, b], &it.marks, tolerance as u8))
            }
            _ => None,
        };
        let changed_settings = match operands.map(stored_frames) {
            [Some(a), Some(b)] if args.frame_args.time.is_none() => a.changed_settings(b),
            [Some(stored), None] if let Some(it) = loaded_scene(operands[1]) => {
                stored.model.changes_in(&model_record(it))
            }
            [None, Some(stored)] if let Some(it) = loaded_scene(operands[0]) => {
                model_record(it).changes_in(&stored.model)
            }
            _ => Vec::new(),
        };
        Ok(Self {
            names: operands.map(|operand| operand.name.clone()),
            times: setup.times.len(),
            changed_settings: changed_settings.into_iter().filter(|line| !line.starts_with("pixels")).collect(),
            notes: operands.into_iter().filter_map(|operand| setup.note(operand, &pairs[0])).collect(),
            pairs,
            glyphs: setup.layout.glyphs,
            tolerance,
            diagnosis,
        })
    }
}

impl PicturePair {
    fn new(time: f64, mut pictures: [Option<Picture>; 2], tolerance: f64) -> Self {
        // A picture with alpha is judged as it would look on the background of the scene that it should show.
        for side in [0, 1] {
            let source = pictures[side].as_ref().and_then(|picture| picture.source.as_ref());
            let opaque = source.filter(|(scene, _)| !scene.is_transparent);
            if let Some(background) = opaque.map(|(scene, _)| scene.background.at(time).to_rgb())
                && let Some(other) = pictures[1 - side].as_mut().filter(|other| other.source.is_none())
            {
                *other = other.over(background);
            }
        }
        let difference = match &pictures {
            [Some(a), Some(b)] if a.frame.size() == b.frame.size() => {
                let (marks, greatest) = a.differences(b, tolerance);
                Some(PixelDifference { count: marks.iter().filter(|&&mark| mark).count(), marks, greatest })
            }
            _ => None,
        };
        Self { time, pictures, difference }
    }

    pub fn is_same(&self) -> bool {
        let labels = self.pictures.each_ref().map(|picture| picture.as_ref().map(|it| &it.frame.labels));
        self.difference.as_ref().is_some_and(|it| it.count == 0) && labels[0] == labels[1]
    }

    /// The pair as reports and the review take it. A picture that has no other is the actual one.
    pub fn change(&self) -> ChangedFrame<'_> {
        let mut frames = self.pictures.iter().flatten().map(|picture| &*picture.frame);
        let actual = frames.next_back().expect("one of the two files is there");
        let marks = self.difference.as_ref().map(|it| &it.marks[..]);
        ChangedFrame { index: 0, time: self.time, expected: frames.next(), actual, marks }
    }
}

fn stored_frames(operand: &Operand) -> Option<&FrameSnapshot> {
    if let Content::Snapshot(snapshot) = &operand.content { snapshot.frames() } else { None }
}

fn loaded_scene(operand: &Operand) -> Option<&LoadedScene> {
    if let Content::Scene(loaded) = &operand.content { Some(loaded) } else { None }
}

/// The size and the times at which the two are compared.
struct FrameSetup {
    layout: OutputLayout,
    /// Whether a grid of pixels is drawn at its own size, and not at the layout's.
    keeps_grids: bool,
    times: Vec<f64>,
    has_chosen_time: bool,
}

impl FrameSetup {
    fn new(operands: [&Operand; 2], args: &DiffArgs) -> Result<Self> {
        let flags = &args.frame_args;
        let picture = operands.into_iter().find_map(|operand| match &operand.content {
            Content::Picture(picture) => Some(picture.frame.size().into()),
            _ => None,
        });
        let (stored, scene) =
            (operands.into_iter().find_map(stored_frames), operands.into_iter().find_map(loaded_scene));
        // A scene can be held to a size that a picture should have.
        let is_unused = flags.size.is_some() || flags.pixels.is_some() && scene.is_none();
        if is_unused && (picture.is_some() || stored.is_some()) {
            return Err(Error::invalid(
                "a picture or a snapshot is compared at its own size, which flags cannot change",
            ));
        }
        let table = scene.map(|loaded| &loaded.snapshot).filter(|_| picture.is_none());
        let own_size = table.and_then(|it| it.size.map(|(columns, rows)| (columns.into(), rows.into())));
        let (cells, pixels) = match (flags.size, flags.pixels) {
            (None, None) => (own_size, table.and_then(|table| table.pixels)),
            given => given,
        };
        let image = OutputLayout::new(None, None).for_image();
        let layout = match (picture, stored) {
            (Some(_), _) => image.sized(None, flags.pixels.or(picture)),
            (_, Some(frames)) => OutputLayout::new(Some(frames.glyphs), Some(frames.color))
                .sized(None, flags.pixels.or(Some(frames.size()))),
            _ if cells.is_some() => OutputLayout::new(table.and_then(|it| it.glyphs), None).sized(cells, pixels),
            _ => image.sized(None, pixels.or(Some(DEFAULT_SIZE))),
        };
        let mut times = match (flags.time, stored) {
            (Some(time), _) => vec![time],
            (None, Some(frames)) => frames.timed.iter().map(|(time, _)| *time).collect(),
            (None, None) => table.map(|table| table.times.clone()).filter(|it| !it.is_empty()).unwrap_or(vec![0.0]),
        };
        times.truncate(if picture.is_some() { 1 } else { times.len() });
        let keeps_grids = picture.is_none() && stored.is_none() && cells.or(pixels).is_none();
        Ok(Self { layout, keeps_grids, times, has_chosen_time: flags.time.is_some() })
    }

    fn picture(&self, operand: &Operand, time: f64, renderer: &mut Renderer) -> Result<Option<Picture>> {
        let refuse = |cause: String| Err(Error::invalid(format!("{}: {cause}", operand.name)));
        match (&operand.content, stored_frames(operand)) {
            (Content::Nothing, _) => Ok(None),
            (Content::Picture(picture), _) => Ok(Some(picture.clone())),
            (Content::Snapshot(_), None) => refuse("this snapshot holds text, not pixels".into()),
            (Content::Snapshot(_), Some(FrameSnapshot { timed, .. })) => {
                // Two snapshots whose times differ are compared frame by frame.
                let place = self.times.iter().position(|&own| own == time).unwrap_or(0);
                let in_place = || timed.get(place).or(timed.last()).filter(|_| !self.has_chosen_time);
                match timed.iter().find(|(own, _)| *own == time).or_else(in_place) {
                    Some((_, frame)) => Ok(Some(Picture::of_frame(frame.clone()))),
                    None => refuse(format!("this snapshot has no frame at time {time}")),
                }
            }
            (Content::Scene(loaded), _) => {
                let grid =
                    if let Canvas::Pixels(width, height) = loaded.scene.canvas { Some((width, height)) } else { None };
                let view = self.layout.sized(None, grid.filter(|_| self.keeps_grids)).view(&loaded.scene).time(time);
                let mut picture = Picture::of_frame(renderer.render(&loaded.scene, &view)?);
                picture.source = Some((Arc::new(loaded.scene.clone()), view));
                Ok(Some(picture))
            }
        }
    }

    fn note(&self, operand: &Operand, pair: &PicturePair) -> Option<String> {
        let (name, size) = (&operand.name, pair.change().actual.size());
        let loaded = loaded_scene(operand);
        if let Some(Canvas::Pixels(width, height)) = loaded.map(|it| it.scene.canvas)
            && !self.keeps_grids
            && (width, height) != size.into()
        {
            return Some(format!("{name} has a canvas of {width}x{height}, which is fitted to {}x{}", size.x, size.y));
        }
        let moves = loaded.is_some_and(|loaded| loaded.scene.is_animated());
        let has_more = moves || stored_frames(operand).is_some_and(|frames| frames.timed.len() > 1);
        (has_more && self.times.len() == 1 && !self.has_chosen_time)
            .then(|| format!("{name} is compared at time {} only; --time gives another", pair.time))
    }
}
