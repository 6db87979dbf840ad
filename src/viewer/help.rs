//! The keys that work in the present mode, for the open file.

mod groups;

use super::files::document::Document;
use super::keys::{self, Action};
use super::mode::shader::ShaderMode;
use super::mode::{Mode, debug, scan};
use super::state::State;
use super::tab::TabRole;
use super::tab::sequence::Playback;
use crate::load::handles::handles;
use crate::scene::{Object, Scene};

/// A title, and rows of keys with what they do.
pub(crate) struct HelpGroup {
    pub title: &'static str,
    pub rows: Vec<(String, String)>,
}

/// Keys that do one thing, the words for it, and when they do it. Those that share a row are parted by commas.
type Entry = (&'static [Action], &'static str, When);

struct Group {
    title: &'static str,
    rows: &'static [&'static [Entry]],
}

/// What must be true for a key to be listed.
#[derive(Clone, Copy)]
enum When {
    Always,
    /// The document can be redrawn, as a snapshot cannot.
    Scene,
    Snapshot,
    /// The picture has a camera.
    World,
    Flat,
    Command,
    Scanline,
    ArrowsPan,
    Objects,
    Copies,
    Meshes,
    ThinLines,
    Shaders,
    PointerSteered,
    Model,
    Parts,
    Faces,
    Clips,
    Cameras,
    Colored,
    Animated,
    Timeline,
    Vertices,
    Variables,
    Editable,
    Writable,
    VertexFollowed,
    Images,
    Files,
    FilesPlaying,
    Warnings,
    /// A lesson, as against practice.
    Lesson,
    Practice,
    OutsideLessons,
}

impl When {
    fn holds(self, state: &State) -> bool {
        let tab = state.tab();
        let document = tab.file.document.as_deref();
        let (scene, model) = (document.and_then(Document::scene), document.and_then(Document::model_info));
        let objects = || scene.into_iter().flat_map(|scene: &Scene| &scene.objects);
        let meshes = || objects().filter_map(Object::mesh_instance);
        match self {
            Self::Always => true,
            Self::Scene => scene.is_some(),
            Self::Snapshot => scene.is_none() && Self::Objects.holds(state),
            Self::World => document.is_some_and(Document::has_world),
            Self::Command => {
                let has_flags = |it: &Document| it.scene_options().is_some_and(|it| it.viewer_flags.is_some());
                tab.context.role == TabRole::File && document.is_some_and(|it| it.has_world() && has_flags(it))
            }
            Self::Flat => !Self::World.holds(state),
            Self::Scanline => scene.is_some() && !Self::ArrowsPan.holds(state),
            Self::ArrowsPan => document.is_some_and(|it| scan::arrows_pan(tab, it)),
            Self::Objects => document.is_some_and(|it| it.len() > 1),
            Self::Copies => document.is_some_and(|it| tab.scan.has_copies(it)),
            Self::Meshes => objects().any(|object| object.as_mesh().is_some()),
            Self::ThinLines => objects().any(Object::is_thin_line),
            Self::Shaders => document.is_some_and(debug::has_shaders),
            Self::PointerSteered => document.is_some_and(|it| ShaderMode::steers_pointer(tab, it)),
            Self::Model => model.is_some(),
            Self::Parts => model.is_some_and(|model| model.facts.parts.len() > 1),
            Self::Faces => model.is_some_and(|model| model.facts.triangles > 0),
            Self::Clips => model.is_some_and(|model| model.mesh.clips().next().is_some()),
            Self::Cameras => meshes().any(|it| !it.mesh.cameras().is_empty()),
            Self::Colored => scene.is_some_and(|scene| tab.colors.property(scene).is_some()),
            Self::Animated => tab.can_pause(),
            Self::Timeline => tab.timeline().is_some_and(|timeline| !timeline.marks.is_empty()),
            Self::Vertices => {
                document.is_some_and(|it| it.text().is_some())
                    && objects().any(|it| !handles(it, tab.clock.time).is_empty())
            }
            Self::Variables => !tab.file.sliders().is_empty(),
            Self::Editable => Self::Vertices.holds(state) || Self::Variables.holds(state),
            Self::Writable => Self::Editable.holds(state) && tab.context.role == TabRole::File,
            Self::VertexFollowed => tab.mode.followed().is_some(),
            Self::Images => tab.context.screen.image_cell.is_ok(),
            Self::Files => state.lessons.is_none() && state.files.inputs.len() > 1,
            Self::FilesPlaying => {
                let has_own_speed = matches!(tab.mode, Mode::Plot(_)) || tab.navigation.flight.is_some();
                !has_own_speed && tab.timed_sequence().is_some_and(|it| it.playback == Playback::Playing)
            }
            Self::Warnings => tab.file.error().is_some() || !tab.file.warnings.list.is_empty(),
            Self::Lesson => state.lessons.as_ref().is_some_and(|it| it.practice.is_none()),
            Self::Practice => state.lessons.as_ref().is_some_and(|it| it.practice.is_some()),
            Self::OutsideLessons => state.lessons.is_none(),
        }
    }
}

/// The groups that may apply, in the order in which a key is offered to them.
fn groups_of(state: &State) -> Vec<&'static Group> {
    use groups::{CELLS, DEBUG, DRAW, EDIT, FLIGHT, FOLLOW, GENERAL, IMAGE, LESSON, LESSON_LIST, MODEL, PIXEL, PLOT};
    use groups::{POINT, QUESTION, SCAN, SEQUENCE, SHADER, SHADER_VIEW, SHEET, TIME, VALUES, VARIABLE, VERTEX, VIEW};
    let tab = state.tab();
    let mut all = match &state.lessons {
        _ if state.sheet.is_some() => return vec![&SHEET],
        Some(lessons) if lessons.page().is_none() => return vec![&LESSON_LIST],
        Some(lessons) if lessons.quiz().is_some() => return vec![&QUESTION],
        Some(_) => vec![&LESSON],
        None if tab.timed_sequence().is_some() => vec![&SEQUENCE],
        None => Vec::new(),
    };
    let of_mode: &[&Group] = match tab.mode {
        _ if tab.file.document.is_none() => &[],
        Mode::Scan(_) => &[&SCAN, &VIEW, &VALUES, &DRAW, &TIME, &EDIT],
        Mode::Pixel(_) => &[&PIXEL, &VIEW, &VALUES, &DRAW, &TIME, &EDIT],
        Mode::Vertex(_) => &[&VERTEX, &EDIT, &VIEW, &DRAW, &TIME],
        Mode::Follow(_) => &[&FOLLOW, &VIEW, &DRAW, &TIME, &EDIT],
        Mode::Variable(_) => &[&VARIABLE, &EDIT, &VIEW, &DRAW, &TIME],
        Mode::Facts(facts) if facts.pick.is_some() => &[&POINT, &MODEL, &VALUES, &VIEW, &DRAW, &TIME],
        Mode::Facts(_) if tab.navigation.flight.is_some() => &[&FLIGHT, &MODEL, &VALUES, &VIEW, &DRAW, &TIME],
        Mode::Facts(_) => &[&MODEL, &VALUES, &TIME, &VIEW, &DRAW],
        Mode::Plot(_) => &[&PLOT, &TIME],
        Mode::Image(_) => &[&IMAGE, &VALUES, &TIME],
        Mode::Cells(_) => &[&CELLS, &TIME],
        Mode::Shader(_) => &[&SHADER, &SHADER_VIEW, &TIME, &EDIT],
        Mode::Debug(_) => &[&DEBUG, &SHADER_VIEW, &TIME, &EDIT],
    };
    all.extend(of_mode);
    all.push(&GENERAL);
    all
}

/// The help for what is on the screen. A key is listed once, in the first group that takes it.
pub(super) fn for_state(state: &State, unicode: bool) -> Vec<HelpGroup> {
    let (mut help, mut taken) = (Vec::new(), Vec::new());
    for group in groups_of(state) {
        let mut rows = Vec::new();
        for row in group.rows {
            let is_listed =
                |(actions, _, when): &&Entry| !actions.iter().any(|it| taken.contains(it)) && when.holds(state);
            let entries: Vec<&Entry> = row.iter().filter(is_listed).collect();
            taken.extend(entries.iter().flat_map(|entry| entry.0));
            rows.extend((!entries.is_empty()).then(|| row_text(&entries, unicode)));
        }
        help.extend((!rows.is_empty()).then_some(HelpGroup { title: group.title, rows }));
    }
    help
}

fn row_text(entries: &[&Entry], unicode: bool) -> (String, String) {
    let names = |actions: &[Action]| match actions {
        [Action::Side(_), ..] => keys::hint(actions[0], unicode),
        [Action::Move(..), _, _, _] if !unicode => "Arrows".into(),
        [Action::Move(-1, 0), _] if !unicode => "Lft Rgt".into(),
        _ => actions.iter().map(|&action| keys::name(action, unicode)).collect::<Vec<_>>().join(" "),
    };
    let (keys, words): (Vec<_>, Vec<_>) = entries.iter().map(|entry| (names(entry.0), entry.1)).unzip();
    (keys.join(" "), words.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_fits_its_column() {
        for (row, unicode) in groups::ALL.iter().flat_map(|it| it.rows).flat_map(|row| [(row, true), (row, false)]) {
            let (keys, words) = row_text(&row.iter().collect::<Vec<_>>(), unicode);
            assert!(keys.chars().count() <= 9 && words.chars().count() <= 27, "{keys}  {words}");
        }
    }

    #[test]
    fn every_key_is_in_some_group() {
        let entries = || groups::ALL.iter().flat_map(|group| group.rows).copied().flatten();
        for (key, action) in keys::BINDINGS.iter().filter(|binding| binding.1 != Action::Help) {
            assert!(entries().any(|entry| entry.0.contains(action)), "{key:?}");
        }
    }
}
