//! The blocks of a file, joined.

use std::collections::HashMap;
use std::mem;
use std::ops::Range;

use glam::Vec3;

use super::block::{FarthestIndex, LineBlock, SkippedStatements, UNCOLORED};
use super::elements::{ABSENT, Elements, append_at};
use super::grouping::{GroupRuns, GroupTracker};
use crate::base::error::Error;
use crate::load::model::vertices::{RelativePositions, check_size};
use crate::load::model::words::{ParseError, ParseResult};

const KINDS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// All that an OBJ file says, before its materials are looked up.
#[derive(Default)]
pub(in crate::load) struct ObjGeometry {
    pub(super) positions: RelativePositions,
    pub(super) colors: Vec<Vec3>,
    pub(super) polypaint: Vec<Vec3>,
    pub(super) uvs: Vec<[f32; 2]>,
    pub(super) normals: Vec<Vec3>,
    /// The elements of each material name, in order of first use.
    pub(super) groups: Vec<(Option<String>, Elements)>,
    /// The names and smoothing groups within each of `groups`.
    pub(super) group_runs: Vec<GroupRuns>,
    pub(super) grouping: GroupTracker,
    pub(super) libraries: Vec<String>,
    pub(super) skipped: SkippedStatements,
    material: Option<String>,
    group_of: HashMap<Option<String>, usize>,
    element_count: usize,
    forward: [FarthestIndex; 3],
    /// The span of the first relative index of each kind that counts back too far.
    too_far_back: [Option<Range<usize>>; 3],
}

impl ObjGeometry {
    fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    /// Takes the results of the block that comes next in the file.
    pub(super) fn append(&mut self, block: &mut LineBlock) -> ParseResult<()> {
        let offset = block.offset;
        let in_file = |span: Range<usize>| span.start + offset..span.end + offset;
        if let Some(error) = block.error.take() {
            return Err(ParseError { span: error.span.map(in_file), ..error });
        }
        let before = self.counts();
        for (kind, count) in before.into_iter().enumerate() {
            let backward = mem::take(&mut block.backward[kind]);
            if backward.required_count > count {
                self.too_far_back[kind].get_or_insert(in_file(backward.span));
            }
            let forward = mem::take(&mut block.forward[kind]);
            self.forward[kind].extend(forward.required_count, in_file(forward.span));
        }

        append_at(&mut self.colors, before[0], UNCOLORED, &mut block.colors);
        self.positions.extend(block.positions.drain(..));
        self.polypaint.append(&mut block.polypaint);
        self.uvs.append(&mut block.uvs);
        self.normals.append(&mut block.normals);
        self.libraries.append(&mut block.libraries);
        let before = before.map(|count| count as u32);
        for (mut elements, next_material) in block.runs.drain(..) {
            self.append_elements(&mut elements, before);
            self.material = Some(next_material);
        }
        self.append_elements(&mut block.elements, before);

        let skipped = mem::take(&mut block.skipped);
        self.skipped.unknown = self.skipped.unknown.take().or(skipped.unknown);
        self.skipped.short_faces += skipped.short_faces;
        self.skipped.free_form |= skipped.free_form;
        Ok(check_size(self.counts().into_iter().fold(0, usize::max), self.element_count)?)
    }

    fn append_elements(&mut self, elements: &mut Elements, before: [u32; 3]) {
        if elements.len() == 0 {
            elements.group_statements.drain(..).for_each(|(_, statement)| self.grouping.take(statement));
            return;
        }
        self.element_count += elements.len();
        let group = *self.group_of.entry(self.material.clone()).or_insert_with(|| {
            self.groups.push((self.material.clone(), Elements::default()));
            self.group_runs.push(GroupRuns::default());
            self.groups.len() - 1
        });
        elements.make_absolute(before);
        let (all, group_runs) = (&mut self.groups[group].1, &mut self.group_runs[group]);
        let start = all.counts();
        for (counts, statement) in elements.group_statements.drain(..) {
            group_runs.extend_to([0, 1, 2].map(|kind| start[kind] + counts[kind]), self.grouping.state);
            self.grouping.take(statement);
        }
        all.append(elements);
        group_runs.extend_to(all.counts(), self.grouping.state);
    }

    /// Checks what only the whole file can tell, since a face may come before its vertices.
    pub(super) fn checked(mut self) -> ParseResult<Self> {
        for (kind, (count, name)) in self.counts().into_iter().zip(KINDS).enumerate() {
            let (farthest, too_far_back) = (&self.forward[kind], self.too_far_back[kind].take());
            if kind > 0 && count == 0 {
                // Programs drop a whole list, and leave the faces as they were.
                self.skipped.absent[kind - 1] = farthest.required_count > 0 || too_far_back.is_some();
            } else if let Some(span) = too_far_back {
                return Err(ParseError::new(format!("this index counts back past the first {name}"), span));
            } else if farthest.required_count > count {
                let message = match farthest.required_count {
                    huge if huge >= ABSENT as usize => format!("this {name} index is out of range"),
                    index => format!("{name} {index} is out of range: the file has {count}"),
                };
                return Err(ParseError::new(message, farthest.span.clone()));
            }
        }
        if self.element_count == 0 && self.skipped.short_faces > 0 {
            return Err(Error::invalid("every face has fewer than three corners").into());
        }
        Ok(self)
    }
}
