//! Sharing the changed pixels out among the suspects, the surest explanations first.
//!
//! A pixel is explained once. That is what spares a backdrop, a pane in front, and a neighbour's antialiased fringe.

use std::cmp::Reverse;

use super::suspect::{Evidence, Suspect, Who};
use super::witnesses::Surroundings;
use crate::base::color::Rgb;
use crate::scene::{Geometry, Object, Scene};
use crate::snapshot::{Area, Region, levels_apart};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It draws where it did not.
    Arrived,
    /// It draws where it did, in other colours.
    Altered,
    /// It does not draw where it did.
    Left,
}

/// What is behind one region.
#[derive(Default)]
pub(super) struct Finding {
    pub parts: Vec<(Who, Role)>,
    /// The pixels that nothing explains, unless they are few beside the others.
    pub unexplained: Vec<usize>,
    /// Whether objects that were not examined may explain those.
    pub is_crowded: bool,
}

pub(super) struct Inquiry<'a> {
    scene: &'a Scene,
    evidence: &'a Evidence<'a>,
    regions: &'a [Region],
    /// The smallest first.
    suspects: Vec<&'a Suspect>,
    is_explained: Vec<bool>,
    parts: Vec<Vec<(Who, Role)>>,
}

impl<'a> Inquiry<'a> {
    pub fn new(scene: &'a Scene, evidence: &'a Evidence, regions: &'a [Region], suspects: &'a [Suspect]) -> Self {
        let mut suspects: Vec<_> = suspects.iter().filter(|suspect| !suspect.shown.is_empty()).collect();
        suspects.sort_by_key(|suspect| (suspect.shown.len(), suspect.who == Who::Background));
        let (is_explained, parts) = (vec![false; evidence.actual.len()], vec![Vec::new(); regions.len()]);
        Self { scene, evidence, regions, suspects, is_explained, parts }
    }

    /// One for each region. `is_complete` is whether every witness is among the suspects.
    pub fn findings(mut self, surroundings: &[Surroundings], is_complete: bool) -> Vec<Finding> {
        let movers = self.arrivals(surroundings);
        self.departures(&movers);
        self.alterations();
        for region in 0..self.regions.len() {
            self.edges(region);
            self.details(region);
            if !is_complete && self.parts[region].is_empty() {
                self.crowd(region);
            }
        }
        let finding = |(place, region): (usize, &Region)| {
            let unexplained = Some(self.open(place)).filter(|open| 5 * open.len() > region.indices.len());
            Finding {
                parts: self.parts[place].clone(),
                unexplained: unexplained.unwrap_or_default(),
                is_crowded: !is_complete,
            }
        };
        self.regions.iter().enumerate().map(finding).collect()
    }

    /// Objects without which some pixels would be as expected. Each comes with the number of changed pixels that it shows in.
    fn arrivals(&mut self, surroundings: &[Surroundings]) -> Vec<(&'a Suspect, usize)> {
        let mut movers = Vec::new();
        for suspect in self.suspects.clone() {
            let Who::Object(object) = suspect.who else { continue };
            // Where a shape in the background's colour has gone, its backdrop seems to have arrived.
            let is_backdrop =
                |&region: &usize| surroundings[region].enclosing.contains(&object) && self.is_inland(region);
            let elsewhere = (0..self.regions.len()).filter(|region| !is_backdrop(region));
            let new =
                elsewhere.flat_map(|region| self.open(region)).filter(|&index| suspect.clues[index].is_new).count();
            let changed = suspect.shown.iter().filter(|&&index| self.is_open(index)).count();
            // Among many slight changes, a few agree by chance.
            if new > 0 && 30 * new >= changed {
                for region in self.claim_shown(suspect, Role::Arrived) {
                    self.claim_covered(suspect, region);
                }
                movers.push((suspect, changed));
            }
        }
        movers
    }

    /// Regions that had the colours of an object that has arrived elsewhere, and about its size.
    fn departures(&mut self, movers: &[(&'a Suspect, usize)]) {
        for region in 0..self.regions.len() {
            let open = self.open(region);
            let fitting =
                movers.iter().filter(|(mover, size)| open.len() <= 3 * size + 2 && mostly_covered(mover, &open));
            if let Some((mover, _)) = fitting.min_by_key(|(mover, _)| self.distance(mover, open[0])) {
                self.claim_covered(mover, region);
            }
        }
    }

    /// Suspects that have changed all over. The largest go first, since they show through the fringes of the others.
    fn alterations(&mut self) {
        for is_lenient in [false, true] {
            for suspect in self.suspects.clone().into_iter().rev() {
                let left = suspect.shown.iter().filter(|&&index| !self.is_explained[index]).count();
                let open: Vec<_> = suspect.shown.iter().copied().filter(|&index| self.is_open(index)).collect();
                // A light may miss some faces of a mesh, and rounding hides a faint change in a fringe.
                let is_mesh = self.object(suspect).is_some_and(|object| object.as_mesh().is_some());
                let tenths =
                    if is_lenient && (is_mesh || self.evidence.is_faint(open.iter().copied())) { 5 } else { 9 };
                let is_all_over = 10 * open.len() >= tenths * left && 4 * open.len() >= suspect.shown.len();
                let is_own_change = || match suspect.who {
                    Who::Background => self.evidence.was_as_even(&open),
                    Who::Object(_) => !self.is_amid_change(suspect),
                };
                if is_all_over && is_own_change() {
                    self.claim_shown(suspect, Role::Altered);
                }
            }
        }
    }

    /// Objects that have shrunk, or moved by less than a pixel. Such a change runs along the object's edge.
    fn edges(&mut self, region: usize) {
        for suspect in self.suspects.clone() {
            let (open, shows) = (self.open(region), |index: usize| suspect.clues[index].shows);
            if !mostly_covered(suspect, &open) {
                continue;
            }
            let rim = open.iter().filter(|&&index| self.evidence.beside(index).any(|other| !self.is_open(other)));
            let along = open.iter().filter(|&&index| self.evidence.beside(index).any(shows)).count();
            let is_sliver = 2 * along >= open.len();
            // What a line loses touches it only at its tip, and is about as thin.
            let is_line = self.object(suspect).is_some_and(|object| matches!(object.geometry, Geometry::Line(_)));
            let rim = rim.count();
            let is_tip = is_line && 10 * rim >= 9 * open.len() && 8 * along >= open.len();
            if is_tip || along > 0 && 4 * along >= rim && (is_sliver || self.had_no_edge(suspect, &open)) {
                if 2 * open.iter().filter(|&&index| shows(index)).count() > open.len() {
                    self.parts[region].push((suspect.who, Role::Arrived));
                }
                self.claim_covered(suspect, region);
            }
        }
    }

    /// A change within one object: of a file that it shows, of its pattern, or of its shading, which fades out
    /// as no lost shape does.
    fn details(&mut self, region: usize) {
        let open = self.open(region);
        if !self.parts[region].is_empty() {
            return;
        }
        let at_rim = |&&index: &&usize| self.evidence.beside(index).any(|other| !self.evidence.differs(other));
        let fades_out = self.evidence.is_faint(open.iter().filter(at_rim).copied());
        let nearly_all =
            |holds: &dyn Fn(usize) -> bool| 10 * open.iter().filter(|&&it| holds(it)).count() >= 8 * open.len();
        let may_have_changed = |suspect: &Suspect, object: &Object| match object.geometry {
            Geometry::Drawing(_) => true,
            Geometry::Mesh(_) if fades_out || self.scene.objects.len() == 1 => true,
            _ if object.texture.is_some() => true,
            _ if object.fragment_shader.is_some() => fades_out || nearly_all(&|it| suspect.clues[it].had_its_color),
            _ => fades_out && !object.colors.is_empty(),
        };
        let is_host = |suspect: &Suspect| {
            nearly_all(&|index| suspect.clues[index].shows)
                && self.object(suspect).is_some_and(|object| may_have_changed(suspect, object))
        };
        if let Some(suspect) = self.suspects.iter().find(|suspect| is_host(suspect)) {
            self.parts[region].push((suspect.who, Role::Altered));
            self.explain(open);
        }
    }

    /// Among more objects than could be examined, those that have changed the most stand for the rest.
    fn crowd(&mut self, region: usize) {
        let open = self.open(region);
        let inside = |suspect: &Suspect| open.iter().filter(|&&index| suspect.clues[index].shows).count();
        let mut changed: Vec<_> = self.suspects.iter().filter(|it| 2 * inside(it) > it.shown.len()).collect();
        changed.sort_by_key(|suspect| Reverse(suspect.shown.len()));
        self.parts[region].extend(changed.iter().map(|suspect| (suspect.who, Role::Altered)));
    }

    /// Gives the suspect the open pixels that it shows in, and tells in which regions those lie.
    fn claim_shown(&mut self, suspect: &Suspect, role: Role) -> Vec<usize> {
        let reaches = |&region: &usize| self.open(region).iter().any(|&index| suspect.clues[index].shows);
        let regions: Vec<_> = (0..self.regions.len()).filter(reaches).collect();
        for &region in &regions {
            self.parts[region].push((suspect.who, role));
        }
        self.explain(suspect.shown.iter().copied());
        regions
    }

    /// Gives the suspect the open pixels of a region that it seems to have covered, and their fringe.
    fn claim_covered(&mut self, suspect: &Suspect, region: usize) {
        let (mut covered, evidence) = (self.open(region), self.evidence);
        covered.retain(|&index| suspect.clues[index].was_covered);
        if !covered.is_empty() && self.parts[region].iter().all(|(who, _)| *who != suspect.who) {
            self.parts[region].push((suspect.who, Role::Left));
        }
        self.explain(covered.into_iter().flat_map(|index| evidence.beside(index).chain([index])));
    }

    fn explain(&mut self, indices: impl IntoIterator<Item = usize>) {
        for index in indices {
            self.is_explained[index] = true;
        }
    }

    /// Whether the pixel has changed, and is not yet explained.
    fn is_open(&self, index: usize) -> bool {
        self.evidence.differs(index) && !self.is_explained[index]
    }

    fn open(&self, region: usize) -> Vec<usize> {
        self.regions[region].indices.iter().copied().filter(|&index| !self.is_explained[index]).collect()
    }

    /// Whether all around it has changed too, as when it was uncovered, or lies over what has changed.
    fn is_amid_change(&self, suspect: &Suspect) -> bool {
        let around = suspect.shown.iter().flat_map(|&index| self.evidence.beside(index));
        let outside = around.filter(|&index| !suspect.clues[index].shows);
        let (all, open) = outside.fold((0, 0), |(all, open), index| (all + 1, open + usize::from(self.is_open(index))));
        10 * open > 8 * all
    }

    /// Whether the old frame ran on smoothly where the suspect now ends beside these pixels.
    fn had_no_edge(&self, suspect: &Suspect, indices: &[usize]) -> bool {
        let shows = |index: &usize| suspect.clues[*index].shows;
        let contrast = |pixels: &[Rgb]| -> usize {
            let across = |&outer: &usize| {
                let inner = self.evidence.beside(outer).filter(shows);
                inner.map(|inner| usize::from(levels_apart(pixels[inner], pixels[outer]))).sum::<usize>()
            };
            indices.iter().filter(|index| !shows(index)).map(across).sum()
        };
        3 * contrast(self.evidence.expected) < contrast(self.evidence.actual)
    }

    /// Whether a region keeps clear of the frame's sides.
    fn is_inland(&self, region: usize) -> bool {
        let (Area { columns, rows }, (width, height)) = (&self.regions[region].area, self.evidence.size);
        columns.start > 0 && rows.start > 0 && columns.end < width && rows.end < height
    }

    /// From a pixel to the nearest in which the suspect shows, squared.
    fn distance(&self, suspect: &Suspect, from: usize) -> Option<usize> {
        let width = self.evidence.size.0;
        let to = |&to: &usize| (to % width).abs_diff(from % width).pow(2) + (to / width).abs_diff(from / width).pow(2);
        suspect.shown.iter().map(to).min()
    }

    fn object(&self, suspect: &Suspect) -> Option<&'a Object> {
        suspect.who.object().map(|index| &self.scene.objects[index])
    }
}

fn mostly_covered(suspect: &Suspect, indices: &[usize]) -> bool {
    !indices.is_empty()
        && 2 * indices.iter().filter(|&&index| suspect.clues[index].was_covered).count() >= indices.len()
}
