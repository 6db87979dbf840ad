//! The frames in which two snapshots differ.

use super::FrameSnapshot;
use super::region::ChangedRegion;
use crate::base::color::Rgb;
use crate::frame::Frame;

/// A frame that is not as it was stored.
#[derive(Clone, Copy)]
pub(crate) struct ChangedFrame<'a> {
    /// The frame's index among the actual frames.
    pub index: usize,
    pub time: f64,
    pub expected: Option<&'a Frame>,
    pub actual: &'a Frame,
    /// Whether each pixel counts as changed, where that is not simply whether its colours differ.
    pub marks: Option<&'a [bool]>,
}

impl<'a> ChangedFrame<'a> {
    /// All the frames that differ. Frames are paired by time, so that adding a time changes no other frame.
    pub fn all(expected: Option<&'a FrameSnapshot>, actual: &'a FrameSnapshot) -> Vec<Self> {
        let stored = expected.map_or(&[][..], |frames| &frames.timed);
        let change = |(index, (time, frame)): (usize, &'a (f64, Frame))| {
            let in_place = stored.get(index);
            let retimed = || in_place.filter(|(old, _)| actual.timed.iter().all(|(new, _)| new != old));
            let expected = in_place.into_iter().chain(stored).find(|(old, _)| old == time).or_else(retimed);
            Self { index, time: *time, expected: expected.map(|(_, frame)| frame), actual: frame, marks: None }
        };
        actual.timed.iter().enumerate().map(change).filter(|change| change.expected != Some(change.actual)).collect()
    }

    /// The expected frame, if it has the actual one's size.
    pub fn comparable(&self) -> Option<&'a Frame> {
        self.expected.filter(|expected| size_of_frame(expected) == size_of_frame(self.actual))
    }

    /// The changed regions, the largest first. There are none unless the frames are comparable.
    pub fn regions(&self) -> Vec<ChangedRegion> {
        self.comparable()
            .map_or_else(Vec::new, |old| ChangedRegion::find(size_of_frame(old), |index| self.differs(index)))
    }

    /// Whether the pixel with this index has changed. The frames must be comparable.
    #[inline]
    pub fn differs(&self, index: usize) -> bool {
        match self.marks {
            Some(marks) => marks[index],
            None => self.expected.is_some_and(|old| old.pixels()[index] != self.actual.pixels()[index]),
        }
    }

    /// The actual frame in dim grey, with each changed pixel and label in magenta however slight its change.
    #[cfg(feature = "cli")]
    pub fn highlighted(&self) -> Option<Frame> {
        let mut frame = self.comparable()?.clone();
        frame.alpha.clear();
        for (index, (pixel, actual)) in frame.pixels_mut().iter_mut().zip(self.actual.pixels()).enumerate() {
            let [r, g, b] = actual.map(u32::from);
            *pixel = if self.differs(index) { HIGHLIGHT } else { [((2 * r + 5 * g + b) / 24) as u8; 3] };
        }
        let [gone, new] = self.changed_labels();
        let changed = new.into_iter().chain(gone).map(|label| (label, HIGHLIGHT));
        // A changed label comes first, and so hides its grey copy.
        let labels = changed.chain(self.actual.labels.iter().map(|label| (label, [170; 3])));
        frame.labels = labels.map(|(label, color)| crate::frame::Label { color, ..label.clone() }).collect();
        Some(frame)
    }
}

#[cfg(feature = "cli")]
pub(crate) const HIGHLIGHT: Rgb = [255, 0, 255];

pub(crate) fn size_of_frame(frame: &Frame) -> (usize, usize) {
    (frame.width() as usize, frame.height() as usize)
}

/// The greatest difference between two colours in any one channel.
#[inline]
pub(crate) fn max_channel_difference(a: Rgb, b: Rgb) -> u8 {
    (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
}
