//! The `rastr render` command that draws what a tab shows.

use glam::DVec3;

use super::{Tab, TabRole};
use crate::base::shell::{path_word, printable_word};
use crate::load::Flag;
use crate::scene::color_scale::ColorBy;
use crate::scene::{LookAt, MeshInstance, Named, Scene};
use crate::viewer::model::ModelInfo;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::free_camera::rounded;
use crate::viewer::picture::overrides::Viewpoint;

/// A command line, in pieces that are not to be broken across lines.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RenderCommand {
    pub pieces: Vec<String>,
    /// What it takes to get this very picture, and what the command leaves out.
    pub note: String,
}

impl RenderCommand {
    pub fn on_one_line(&self) -> String {
        self.pieces.join(" ")
    }

    /// The command in lines of at most `width`, where its pieces allow. A shell joins them again.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for piece in &self.pieces {
            match lines.last_mut() {
                Some(line) if line.len() + piece.len() + 3 <= width => line.extend([" ", piece]),
                Some(line) => {
                    line.push_str(" \\");
                    lines.push(piece.clone());
                }
                None => lines.push(piece.clone()),
            }
        }
        lines
    }
}

/// The flags of a command while it is being put together.
struct Flags(Vec<Flag>);

impl Flags {
    fn remove(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| !names.contains(&name.as_str()));
    }

    /// Gives a flag these values, and no others.
    fn set(&mut self, name: &str, values: impl IntoIterator<Item = impl ToString>) {
        self.remove(&[name]);
        self.0.extend(values.into_iter().map(|value| (name.to_owned(), Some(value.to_string()))));
    }

    /// Replaces a flag if there is a value for it.
    fn replace(&mut self, name: &str, value: Option<impl ToString>) {
        if value.is_some() {
            self.set(name, value);
        }
    }
}

impl Tab {
    /// Shows the command. The view first moves to its rounded numbers, so that both give the same pixels.
    pub(super) fn show_command(&mut self, spec: &FrameSpec) {
        let given = spec.document.scene_options().and_then(|options| options.viewer_flags.clone());
        let Some(given) = given.filter(|_| self.context.role == TabRole::File && spec.document.has_world()) else {
            return self.say("there is a command only for a 3D file");
        };
        if !spec.keeps_files_camera() {
            self.navigation.move_camera(spec, |camera| camera);
        }
        if self.is_animated() {
            self.clock.seek(rounded(self.clock.time, 0.001));
        }
        if let Some([low, high]) = self.colors.chosen.range {
            self.colors.chosen.range = Some([low, high].map(|end| rounded(end, (high - low) / 2000.0)));
        }
        self.model_options.chosen = None;
        self.model_options.round_cut(spec);
        let Some(spec) = self.frame_spec() else { return };
        let Some(scene) = spec.scene() else { return };

        let mut flags = Flags(given);
        add_camera(&mut flags, &spec, &scene);
        flags.set("time", Some(self.clock.time).filter(|&time| time != 0.0 && self.is_animated()));
        flags.set("aa", spec.overrides.antialias.map(Named::name));
        flags.replace("shading", spec.overrides.shading.map(Named::name));
        flags.replace("glyphs", spec.overrides.glyphs.map(Named::name));
        add_colors(&mut flags, &spec, &scene);
        if let Some(info) = spec.document.model_info() {
            add_model(&mut flags, &spec, info, &scene);
        }
        let flags = flags.0.into_iter().map(|(name, value)| match value {
            None => format!("--{name}"),
            Some(value) => {
                format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, printable_word(&value))
            }
        });
        let pieces = ["rastr render".to_owned()].into_iter().chain(files(&spec)).chain(flags).collect();
        let command = RenderCommand { pieces, note: self.note(&spec, &scene) };
        self.commands.retain(|line| *line != command.on_one_line());
        self.commands.push(command.on_one_line());
        self.shown_command = Some(command);
    }

    fn note(&self, spec: &FrameSpec, scene: &Scene) -> String {
        let (room, overrides, options) = (self.layout().picture, spec.overrides, &spec.model_options);
        let was_orthographic = spec.document.scene().is_some_and(|own| own.camera.is_orthographic());
        let left_out = [
            (options.shows_grid, "the grid"),
            (options.shows_faults, "the marks of faults"),
            (self.navigation.is_magnifying(), "the magnifier"),
            (self.scan.stepping, "stepping"),
            (self.edits.are_unsaved(), "your moves"),
            (overrides.buffer.is_some(), "the buffer"),
            (overrides.filter.is_some(), "the filter"),
            (overrides.algorithm.is_some(), "the line algorithm"),
            (overrides.transparency.is_some(), "the order of blending"),
            (scene.model().is_none() && overrides.upright > 0, "the other axis up"),
            (scene.model().is_none() && was_orthographic && overrides.swaps_projection, "the perspective"),
        ];
        let left_out: Vec<_> = left_out.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        let lack = if left_out.is_empty() { String::new() } else { format!(" It lacks {}.", left_out.join(", ")) };
        format!(
            "Printed again when you quit. Add -o a.png, or for this size --size {}x{}.{lack}",
            room.width, room.height
        )
    }
}

fn files(spec: &FrameSpec) -> Vec<String> {
    let Some(scene) = spec.document.scene() else { return Vec::new() };
    let word = |path: &str| path_word(path.as_ref());
    match scene.objects.iter().filter_map(|object| object.overlaid_file().map(word)).collect::<Vec<_>>() {
        overlaid if overlaid.is_empty() => scene.source.iter().map(|path| word(&path.to_string_lossy())).collect(),
        overlaid => [vec!["--overlay".to_owned()], overlaid].concat(),
    }
}

fn add_camera(flags: &mut Flags, spec: &FrameSpec, scene: &Scene) {
    let Some(LookAt { eye, target, fov, roll }) = spec.look_at else {
        if let Some(Viewpoint::Camera(number)) = spec.overrides.viewpoint {
            flags.remove(&["eye", "target", "fov", "roll", "ortho"]);
            flags.set("view", [number]);
        }
        return;
    };
    let written = |point: DVec3| point.to_array().map(|coordinate| coordinate.to_string()).join(",");
    flags.remove(&["view", "spin", "ortho"]);
    flags.set("eye", eye.map(written));
    flags.set("target", target.map(written));
    flags.set("fov", fov);
    flags.set("roll", Some(roll).filter(|&roll| roll != 0.0));
    flags.0.extend(scene.camera.is_orthographic().then(|| ("ortho".to_owned(), None)));
}

fn add_colors(flags: &mut Flags, spec: &FrameSpec, scene: &Scene) {
    if spec.color_by == ColorBy::default() {
        return;
    }
    let choice = scene.colorings().next().map(|(coloring, _)| &coloring.choice);
    let property = choice.map_or(Some(ColorBy::NONE), |choice| choice.property.as_deref());
    flags.replace("color-by", property.filter(|_| spec.color_by.property.is_some()));
    flags.set("range", choice.and_then(|choice| choice.range).map(|[low, high]| format!("{low},{high}")));
    flags.set("colormap", choice.and_then(|choice| choice.colormap).map(Named::name));
}

fn add_model(flags: &mut Flags, spec: &FrameSpec, info: &ModelInfo, scene: &Scene) {
    let (Some(model), options) = (scene.model(), &spec.model_options) else { return };
    let up = MeshInstance::UP_AXES.iter().find(|axis| axis.1 == model.up_choices()[0] && spec.overrides.upright > 0);
    flags.replace("up", up.map(|axis| axis.0));
    // The steps of a run keep the background of the first.
    let backgrounds = [spec.document.scene().unwrap_or(scene), scene].map(|it| it.background.at(0.0));
    flags.replace("background", (backgrounds[0] != backgrounds[1]).then_some(backgrounds[1]));
    let own_clip = spec.document.scene().and_then(|scene| scene.objects[0].playing_clip());
    let clip = model.animation.map_or("none".to_owned(), |clip| clip.to_string());
    flags.replace("animation", (model.animation != own_clip).then_some(clip));
    let cut = model
        .section
        .map(|cut| format!("{}={}{}", ["x", "y", "z"][cut.axis], cut.at, if cut.cuts_below { ",above" } else { "" }));
    flags.set("cut", cut);
    flags.set("hide", options.hidden_names(info));
}
