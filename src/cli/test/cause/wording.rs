//! Putting the causes of a region into words.

use std::collections::{BTreeMap, BTreeSet};

use super::attribution::{ObjectChange, RegionCauses};
use super::candidate::{Contributor, FramePair};
use crate::base::color::Color;
use crate::base::error::Error;
use crate::base::printable::printable;
use crate::scene::Scene;

/// How many tables of the file a clause names.
const MAX_NAMED: usize = 2;
/// The most characters of a name.
const NAME_LENGTH: usize = 32;

/// A phrase that suggests a scene-wide setting, if nearly all the objects that it affects have changed.
///
/// `unchanged` gives some of the objects that show in pixels that are as they were.
pub(super) fn common_cause(
    scene: &Scene,
    region_causes: &[RegionCauses],
    unchanged: impl FnOnce() -> Vec<usize>,
) -> Option<&'static str> {
    let contributors = || region_causes.iter().flat_map(|causes| &causes.contributors);
    let changed: BTreeSet<_> = contributors().filter_map(|(contributor, _)| contributor.object()).collect();
    let tables = by_table(scene, changed.iter().copied()).len();
    if tables < 3 {
        return None;
    }
    let moved: BTreeSet<_> =
        contributors().filter(|part| part.1 != ObjectChange::Altered).filter_map(|part| part.0.object()).collect();
    let is_mesh = |index: usize| scene.objects[index].as_mesh().is_some();
    let in_world = |index: usize| scene.objects[index].in_world;
    let (concerns, cause): (&dyn Fn(usize) -> bool, _) =
        if changed.iter().all(|&index| is_mesh(index)) && 4 * moved.len() <= changed.len() {
            (&is_mesh, "nearly every mesh has other colours: have the lights changed?")
        } else if changed.iter().all(|&index| in_world(index)) {
            (&in_world, "nearly every world object differs: has the camera moved?")
        } else if tables > 4 {
            (&|_| true, "nearly every object differs: has [canvas] or [render] changed?")
        } else {
            return None;
        };
    let spared = unchanged().into_iter().filter(|&index| concerns(index) && !changed.contains(&index)).count();
    (4 * spared <= changed.len()).then_some(cause)
}

pub(super) fn switched_shadows(scene: &Scene, light: usize) -> String {
    format!("light {} {} shadows", light + 1, if scene.lights[light].shadows { "now casts" } else { "no longer casts" })
}

pub(super) fn phrase(scene: &Scene, frames: &FramePair, causes: &RegionCauses, common: Option<&str>) -> String {
    let mut clauses = Vec::new();
    if causes.contributors.iter().any(|(contributor, _)| *contributor == Contributor::Background) {
        clauses.push("the background".to_owned());
    }
    if let Some(common) = common {
        clauses.push(common.into());
        return clauses.join("; ");
    }
    let objects = |has_left: bool| {
        causes
            .contributors
            .iter()
            .filter(move |(_, change)| (*change == ObjectChange::Left) == has_left)
            .filter_map(|part| part.0.object())
    };
    let has_others = causes.has_unexamined && !causes.unexplained.is_empty();
    clauses.extend(clause(scene, objects(false), has_others, ["draws here", "draw here"]));
    clauses.extend(clause(scene, objects(true), false, ["seems to have left", "seem to have left"]));
    if !has_others || clauses.is_empty() {
        let mut counts = BTreeMap::<_, usize>::new();
        for &index in &causes.unexplained {
            *counts.entry(frames.expected[index]).or_default() += 1;
        }
        let commonest = counts.into_iter().max_by_key(|&(_, count)| count);
        clauses.extend(commonest.map(|(color, _)| format!("something in {} has gone", Color::from(color))));
    }
    if clauses.is_empty() {
        clauses.push("the edge of a neighbouring change".into());
    }
    clauses.join("; ")
}

/// A clause that names the objects and says what they did. `verbs` are the singular and the plural.
fn clause(scene: &Scene, objects: impl Iterator<Item = usize>, has_others: bool, verbs: [&str; 2]) -> Option<String> {
    let tables = by_table(scene, objects);
    let name = |(line, objects): &(Option<usize>, Vec<usize>)| {
        let label = printable(&scene.label(objects[0]));
        let cut: String = label.chars().take(NAME_LENGTH).collect();
        let ellipsis = if cut.len() < label.len() { "..." } else { "" };
        let others = if objects.len() > 1 { " and others" } else { "" };
        format!("`{cut}{ellipsis}`{others}{}", line.map_or_else(String::new, |line| format!(" (line {line})")))
    };
    // Counting one table would take as long as naming it.
    let named = if tables.len() == MAX_NAMED + 1 && !has_others { tables.len() } else { MAX_NAMED };
    let mut names: Vec<_> = tables.iter().take(named).map(name).collect();
    let has_copies = tables.first()?.1.len() > 1;
    if has_others && !(has_copies && tables.len() == 1) {
        names.push("others".into());
    } else if tables.len() > named {
        names.push(format!("{} more", tables.len() - named));
    }
    let last = names.pop()?;
    Some(match &names[..] {
        [] => format!("{last} {}", verbs[usize::from(has_copies)]),
        names => format!("{} and {last} {}", names.join(", "), verbs[1]),
    })
}

/// The objects by the line of their table, which repeated copies share, in the order of the file.
fn by_table(scene: &Scene, objects: impl Iterator<Item = usize>) -> Vec<(Option<usize>, Vec<usize>)> {
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for object in objects.collect::<BTreeSet<_>>() {
        // An object of an included file has the line that includes it.
        let place = scene.source_map.as_ref().map(|map| map.mark(object, Error::invalid("")));
        let line = place.and_then(|place| place.chain().last().map(|link| link.line).or(place.line()));
        tables.entry(line).or_default().push(object);
    }
    tables.into_iter().collect()
}
