//! Assigning the changed pixels to the candidates, the surest explanations first.
//!
//! A pixel is explained only once, so a backdrop, a pane in front or a neighbour's antialiased fringe is not blamed
//! too.

use std::cmp::Reverse;

use super::candidate::{Candidate, Contributor, FramePair};
use super::picker::NearbyObjects;
use crate::base::color::Rgb;
use crate::base::sort;
use crate::scene::{Object, ObjectKind, Scene};
use crate::snapshot::{ChangedRegion, GridRect, max_channel_difference};

/// The way in which an object has changed within a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ObjectChange {
    /// The object draws where it did not before.
    Arrived,
    /// The object draws where it did before, in other colours.
    Altered,
    /// The object does not draw where it did before.
    Left,
}

/// The causes of one changed region.
#[derive(Default)]
pub(super) struct RegionCauses {
    pub contributors: Vec<(Contributor, ObjectChange)>,
    /// The pixels that nothing explains, unless they are few beside the others.
    pub unexplained: Vec<usize>,
    /// Whether objects that were not examined may account for the unexplained pixels.
    pub has_unexamined: bool,
}

/// The state of assigning changed pixels to candidates: which pixels are explained, and by what.
pub(super) struct PixelAttribution<'a> {
    scene: &'a Scene,
    frames: &'a FramePair<'a>,
    regions: &'a [ChangedRegion],
    /// The candidates that show anywhere, the smallest first.
    candidates: Vec<&'a Candidate>,
    is_explained: Vec<bool>,
    contributors: Vec<Vec<(Contributor, ObjectChange)>>,
}

impl<'a> PixelAttribution<'a> {
    pub fn new(
        scene: &'a Scene,
        frames: &'a FramePair,
        regions: &'a [ChangedRegion],
        candidates: &'a [Candidate],
    ) -> Self {
        let mut candidates: Vec<_> = candidates.iter().filter(|candidate| !candidate.shown.is_empty()).collect();
        sort::by_key(&mut candidates, |candidate| {
            (candidate.shown.len(), candidate.contributor == Contributor::Background)
        });
        let (is_explained, contributors) = (vec![false; frames.actual.len()], vec![Vec::new(); regions.len()]);
        Self { scene, frames, regions, candidates, is_explained, contributors }
    }

    /// The causes of each region. `is_complete` is whether every object that was picked is among the candidates.
    pub fn region_causes(mut self, nearby: &[NearbyObjects], is_complete: bool) -> Vec<RegionCauses> {
        let movers = self.find_arrivals(nearby);
        self.find_departures(&movers);
        self.find_alterations();
        for region in 0..self.regions.len() {
            self.find_edge_changes(region);
            self.find_inner_changes(region);
            if !is_complete && self.contributors[region].is_empty() {
                self.blame_most_changed(region);
            }
        }
        let causes = |(place, region): (usize, &ChangedRegion)| {
            let unexplained = Some(self.unexplained(place)).filter(|rest| 5 * rest.len() > region.indices.len());
            RegionCauses {
                contributors: self.contributors[place].clone(),
                unexplained: unexplained.unwrap_or_default(),
                has_unexamined: !is_complete,
            }
        };
        self.regions.iter().enumerate().map(causes).collect()
    }

    /// Finds the objects without which some pixels would be as expected, each with the number of changed pixels that it
    /// shows in.
    fn find_arrivals(&mut self, nearby: &[NearbyObjects]) -> Vec<(&'a Candidate, usize)> {
        let mut movers = Vec::new();
        for candidate in self.candidates.clone() {
            let Contributor::Object(object) = candidate.contributor else { continue };
            // Where a shape in the background's colour has gone, its backdrop seems to have arrived.
            let is_backdrop = |&region: &usize| nearby[region].enclosing.contains(&object) && self.is_interior(region);
            let elsewhere = (0..self.regions.len()).filter(|region| !is_backdrop(region));
            let new = elsewhere
                .flat_map(|region| self.unexplained(region))
                .filter(|&index| candidate.pixel_flags[index].is_new)
                .count();
            let changed = candidate.shown.iter().filter(|&&index| self.is_unexplained(index)).count();
            // Among many slight changes, a few agree by chance.
            if new > 0 && 30 * new >= changed {
                for region in self.claim_shown(candidate, ObjectChange::Arrived) {
                    self.claim_covered(candidate, region);
                }
                movers.push((candidate, changed));
            }
        }
        movers
    }

    /// Explains the regions that had the colours and about the size of an object that has arrived elsewhere.
    fn find_departures(&mut self, movers: &[(&'a Candidate, usize)]) {
        for region in 0..self.regions.len() {
            let unexplained = self.unexplained(region);
            let fitting = movers
                .iter()
                .filter(|(mover, size)| unexplained.len() <= 3 * size + 2 && mostly_covered(mover, &unexplained));
            if let Some((mover, _)) = fitting.min_by_key(|(mover, _)| self.distance(mover, unexplained[0])) {
                self.claim_covered(mover, region);
            }
        }
    }

    /// Finds the candidates that have changed all over. The largest go first, since they show through the others'
    /// fringes.
    fn find_alterations(&mut self) {
        for is_lenient in [false, true] {
            for candidate in self.candidates.clone().into_iter().rev() {
                let left = candidate.shown.iter().filter(|&&index| !self.is_explained[index]).count();
                let unexplained: Vec<_> =
                    candidate.shown.iter().copied().filter(|&index| self.is_unexplained(index)).collect();
                // A light may miss some faces of a mesh, and rounding hides a faint change in a fringe.
                let is_mesh = self.object(candidate).is_some_and(|object| object.as_mesh().is_some());
                let tenths =
                    if is_lenient && (is_mesh || self.frames.is_faint(unexplained.iter().copied())) { 5 } else { 9 };
                let is_all_over =
                    10 * unexplained.len() >= tenths * left && 4 * unexplained.len() >= candidate.shown.len();
                let is_own_change = || match candidate.contributor {
                    Contributor::Background => self.frames.was_as_uniform(&unexplained),
                    Contributor::Object(_) => !self.is_amid_change(candidate),
                };
                if is_all_over && is_own_change() {
                    self.claim_shown(candidate, ObjectChange::Altered);
                }
            }
        }
    }

    /// Finds the objects that have shrunk, or moved by less than a pixel. Such a change runs along the object's edge.
    fn find_edge_changes(&mut self, region: usize) {
        for candidate in self.candidates.clone() {
            let (unexplained, shows) = (self.unexplained(region), |index: usize| candidate.pixel_flags[index].shows);
            if !mostly_covered(candidate, &unexplained) {
                continue;
            }
            let rim =
                unexplained.iter().filter(|&&index| self.frames.beside(index).any(|other| !self.is_unexplained(other)));
            let along = unexplained.iter().filter(|&&index| self.frames.beside(index).any(shows)).count();
            let is_sliver = 2 * along >= unexplained.len();
            // What a line loses touches it only at its tip, and is about as thin.
            let is_line = self.object(candidate).is_some_and(|object| matches!(object.kind, ObjectKind::Line(_)));
            let rim = rim.count();
            let is_tip = is_line && 10 * rim >= 9 * unexplained.len() && 8 * along >= unexplained.len();
            if is_tip || along > 0 && 4 * along >= rim && (is_sliver || self.had_no_edge(candidate, &unexplained)) {
                if 2 * unexplained.iter().filter(|&&index| shows(index)).count() > unexplained.len() {
                    self.contributors[region].push((candidate.contributor, ObjectChange::Arrived));
                }
                self.claim_covered(candidate, region);
            }
        }
    }

    /// Finds a change within one object: to a file that it shows, to its pattern, or to its shading. A change of
    /// shading fades out at its border, unlike a shape that was removed.
    fn find_inner_changes(&mut self, region: usize) {
        let unexplained = self.unexplained(region);
        if !self.contributors[region].is_empty() {
            return;
        }
        let at_rim = |&&index: &&usize| self.frames.beside(index).any(|other| !self.frames.differs(other));
        let fades_out = self.frames.is_faint(unexplained.iter().filter(at_rim).copied());
        let nearly_all = |holds: &dyn Fn(usize) -> bool| {
            10 * unexplained.iter().filter(|&&it| holds(it)).count() >= 8 * unexplained.len()
        };
        let may_have_changed = |candidate: &Candidate, object: &Object| match object.kind {
            ObjectKind::Drawing(_) => true,
            ObjectKind::Mesh(_) if fades_out || self.scene.objects.len() == 1 => true,
            _ if object.texture.is_some() => true,
            _ if object.fragment_shader.is_some() => {
                fades_out || nearly_all(&|it| candidate.pixel_flags[it].had_its_color)
            }
            _ => fades_out && !object.colors.is_empty(),
        };
        let is_host = |candidate: &Candidate| {
            nearly_all(&|index| candidate.pixel_flags[index].shows)
                && self.object(candidate).is_some_and(|object| may_have_changed(candidate, object))
        };
        if let Some(candidate) = self.candidates.iter().find(|candidate| is_host(candidate)) {
            self.contributors[region].push((candidate.contributor, ObjectChange::Altered));
            self.explain(unexplained);
        }
    }

    /// Blames the candidates that have changed the most, where there are more objects than could be examined.
    fn blame_most_changed(&mut self, region: usize) {
        let unexplained = self.unexplained(region);
        let inside =
            |candidate: &Candidate| unexplained.iter().filter(|&&index| candidate.pixel_flags[index].shows).count();
        let mut changed: Vec<_> = self.candidates.iter().filter(|it| 2 * inside(it) > it.shown.len()).collect();
        sort::by_key(&mut changed, |candidate| Reverse(candidate.shown.len()));
        self.contributors[region]
            .extend(changed.iter().map(|candidate| (candidate.contributor, ObjectChange::Altered)));
    }

    /// Assigns to the candidate the unexplained pixels that it shows in, and returns the regions in which those lie.
    fn claim_shown(&mut self, candidate: &Candidate, change: ObjectChange) -> Vec<usize> {
        let reaches =
            |&region: &usize| self.unexplained(region).iter().any(|&index| candidate.pixel_flags[index].shows);
        let regions: Vec<_> = (0..self.regions.len()).filter(reaches).collect();
        for &region in &regions {
            self.contributors[region].push((candidate.contributor, change));
        }
        self.explain(candidate.shown.iter().copied());
        regions
    }

    /// Assigns to the candidate the unexplained pixels of a region that it seems to have covered, and their fringe.
    fn claim_covered(&mut self, candidate: &Candidate, region: usize) {
        let (mut covered, frames) = (self.unexplained(region), self.frames);
        covered.retain(|&index| candidate.pixel_flags[index].was_covered);
        if !covered.is_empty()
            && self.contributors[region].iter().all(|(contributor, _)| *contributor != candidate.contributor)
        {
            self.contributors[region].push((candidate.contributor, ObjectChange::Left));
        }
        self.explain(covered.into_iter().flat_map(|index| frames.beside(index).chain([index])));
    }

    fn explain(&mut self, indices: impl IntoIterator<Item = usize>) {
        for index in indices {
            self.is_explained[index] = true;
        }
    }

    /// Whether the pixel has changed, and is not yet explained.
    fn is_unexplained(&self, index: usize) -> bool {
        self.frames.differs(index) && !self.is_explained[index]
    }

    fn unexplained(&self, region: usize) -> Vec<usize> {
        self.regions[region].indices.iter().copied().filter(|&index| !self.is_explained[index]).collect()
    }

    /// Whether all around the candidate has changed too, as when it was uncovered, or lies over what has changed.
    fn is_amid_change(&self, candidate: &Candidate) -> bool {
        let around = candidate.shown.iter().flat_map(|&index| self.frames.beside(index));
        let outside = around.filter(|&index| !candidate.pixel_flags[index].shows);
        let (all, unexplained) = outside
            .fold((0, 0), |(all, unexplained), index| (all + 1, unexplained + usize::from(self.is_unexplained(index))));
        10 * unexplained > 8 * all
    }

    /// Whether the old frame was smooth where the candidate's edge runs beside these pixels.
    fn had_no_edge(&self, candidate: &Candidate, indices: &[usize]) -> bool {
        let shows = |index: &usize| candidate.pixel_flags[*index].shows;
        let contrast = |pixels: &[Rgb]| -> usize {
            let across = |&outer: &usize| {
                let inner = self.frames.beside(outer).filter(shows);
                inner.map(|inner| usize::from(max_channel_difference(pixels[inner], pixels[outer]))).sum::<usize>()
            };
            indices.iter().filter(|index| !shows(index)).map(across).sum()
        };
        3 * contrast(self.frames.expected) < contrast(self.frames.actual)
    }

    /// Whether a region keeps clear of the frame's sides.
    fn is_interior(&self, region: usize) -> bool {
        let (GridRect { columns, rows }, (width, height)) = (&self.regions[region].area, self.frames.size);
        columns.start > 0 && rows.start > 0 && columns.end < width && rows.end < height
    }

    /// The squared distance from a pixel to the nearest one in which the candidate shows.
    fn distance(&self, candidate: &Candidate, from: usize) -> Option<usize> {
        let width = self.frames.size.0;
        let to = |&to: &usize| (to % width).abs_diff(from % width).pow(2) + (to / width).abs_diff(from / width).pow(2);
        candidate.shown.iter().map(to).min()
    }

    fn object(&self, candidate: &Candidate) -> Option<&'a Object> {
        candidate.contributor.object().map(|index| &self.scene.objects[index])
    }
}

fn mostly_covered(candidate: &Candidate, indices: &[usize]) -> bool {
    !indices.is_empty()
        && 2 * indices.iter().filter(|&&index| candidate.pixel_flags[index].was_covered).count() >= indices.len()
}
