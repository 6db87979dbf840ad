//! The modes of a tab. Each has a file with its state, its keys, its hints and its panel.
//!
//! A new mode is a type that implements [`ModeHandler`], a variant of [`Mode`] with its line in [`Mode::handler`],
//! in [`Mode::dispatch`] the key that enters it, and its group of keys in `help`.

pub(super) mod cells;
pub(super) mod debug;
pub(super) mod facts;
pub(super) mod follow;
pub(super) mod hints;
pub(super) mod image;
pub(super) mod pixel;
pub(super) mod plot;
pub(super) mod scan;
pub(super) mod shader;
pub(super) mod variable;
pub(super) mod vertex;

use glam::IVec2;

use self::cells::CellsMode;
use self::debug::DebugMode;
use self::facts::FactsMode;
use self::follow::FollowMode;
use self::hints::HintList;
use self::image::ImageMode;
use self::pixel::PixelMode;
use self::plot::PlotMode;
use self::scan::ScanMode;
use self::shader::ShaderMode;
use self::variable::VariableMode;
use self::vertex::VertexMode;
use super::files::document::Document;
use super::keys::Action;
use super::picture::frame_spec::FrameSpec;
use super::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use super::tab::Tab;
use crate::base::error::Result;
use crate::explain::Mark;
use crate::scene::Scene;

/// What the arrow keys move and what the panel shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Scan(ScanMode),
    Pixel(PixelMode),
    Vertex(VertexMode),
    Follow(FollowMode),
    Variable(VariableMode),
    Facts(FactsMode),
    Plot(PlotMode),
    Image(ImageMode),
    Cells(CellsMode),
    Shader(ShaderMode),
    Debug(DebugMode),
}

/// The behaviour of a mode. The defaults are those of a mode that shows the edge list.
///
/// A method that changes the tab is called on a copy of the mode, and changes the mode by setting [`Tab::mode`].
pub(crate) trait ModeHandler {
    /// Handles a key. Returns false to pass it on to the keys that work in every mode.
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool;

    /// Adds the keys to suggest, the most useful first.
    fn hints(&self, tab: &Tab, hints: &mut HintList);

    /// Makes the panel's content. This runs on the render thread, where `last` is the output before.
    fn panel(&self, request: &RenderRequest, scene: &Scene, last: Option<&RenderOutput>) -> Result<PanelContent> {
        scan::edge_list(request, scene, last)
    }

    /// Handles the wheel over the panel.
    fn scroll_panel(&self, steps: i32, tab: &mut Tab, spec: &FrameSpec) {
        scan::step(steps, tab, spec);
    }

    /// The pixel that the mode is about, which the magnifier keeps in sight.
    fn cursor(&self, _tab: &Tab, _spec: &FrameSpec) -> Option<IVec2> {
        None
    }

    /// A mark to draw over the picture, besides those of the panel's page.
    fn mark(&self, _tab: &Tab, _spec: &FrameSpec) -> Option<Mark> {
        None
    }

    /// Whether an animation stands still during the mode.
    fn stops_time(&self) -> bool {
        false
    }

    /// Changes what the picture shows.
    fn adjust_frame(&self, _spec: &mut FrameSpec) {}

    /// Takes note of a finished picture. `is_current` tells whether it is of the tab's present document.
    fn on_rendered(&self, _output: &RenderOutput, _is_current: bool, _tab: &mut Tab) {}

    /// Whether the mode goes on in a reloaded document. `keeps_edits` tells whether the user's moves do.
    fn survives_reload(&self, _document: &Document, _keeps_edits: bool) -> bool {
        true
    }
}

impl Mode {
    /// The mode that a tab starts in, and that the others go back to.
    pub const SCAN: Self = Self::Scan(ScanMode);

    pub fn handler(&self) -> &dyn ModeHandler {
        match self {
            Self::Scan(mode) => mode,
            Self::Pixel(mode) => mode,
            Self::Vertex(mode) => mode,
            Self::Follow(mode) => mode,
            Self::Variable(mode) => mode,
            Self::Facts(mode) => mode,
            Self::Plot(mode) => mode,
            Self::Image(mode) => mode,
            Self::Cells(mode) => mode,
            Self::Shader(mode) => mode,
            Self::Debug(mode) => mode,
        }
    }

    /// Offers a key to the tab's mode, then to the modes that it enters, then to the scan. Returns whether one took it.
    pub fn dispatch(action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let mode = tab.mode;
        match action {
            _ if mode.handler().act(action, tab, spec) => {}
            Action::Pick if DebugMode::suits(&spec.document) => DebugMode::enter_at_fault(tab, spec),
            Action::Pick => PixelMode::enter_at_focus(tab, spec),
            Action::Follow => FollowMode::enter(0, mode.pick().map(|pick| pick.pixel), tab, spec),
            Action::Handle(steps) => VertexMode::select(None, steps, tab, spec),
            Action::Slider(steps) => VariableMode::select(None, steps, tab),
            Action::Model(action) => FactsMode::enter_with(action, tab, spec),
            Action::Extreme { greatest } => FactsMode::show_extreme(greatest, tab, spec),
            Action::Color(action) => match spec.document.scene() {
                Some(scene) => tab.message = Some(tab.colors.act(action, scene)),
                None => tab.say("a snapshot holds only pixels, so it cannot be redrawn"),
            },
            _ => return ScanMode.act(action, tab, spec),
        }
        true
    }

    /// The picked pixel. It has a mode of its own, except among a model's facts, where it is a point of the model.
    pub fn pick(self) -> Option<PixelMode> {
        match self {
            Self::Pixel(pick) => Some(pick),
            Self::Facts(facts) => facts.pick,
            Self::Debug(debug) => Some(PixelMode::new(debug.pixel)),
            Self::Variable(held) => held.beneath().pick(),
            _ => None,
        }
    }

    /// The vertex that is followed, also while a variable is held.
    pub fn followed(self) -> Option<FollowMode> {
        match self {
            Self::Follow(mode) => Some(mode),
            Self::Variable(held) => held.beneath().followed(),
            _ => None,
        }
    }

    /// Picks a pixel, or lets go of the one that is picked.
    pub fn set_pick(&mut self, pick: Option<PixelMode>) {
        *self = match (*self, pick) {
            (Self::Facts(_), _) => Self::Facts(FactsMode { pick }),
            (Self::Debug(debug), Some(pick)) => Self::Debug(debug.at(pick.pixel)),
            (Self::Variable(held), _) if self.pick().is_some() => {
                Self::Variable(held.over(pick.map_or(Self::SCAN, Self::Pixel)))
            }
            (_, Some(pick)) => Self::Pixel(pick),
            (Self::Pixel(_) | Self::Debug(_), None) => Self::SCAN,
            (other, None) => other,
        };
    }

    /// Enters or leaves a model's facts. A picked pixel stays picked.
    pub fn show_facts(&mut self, shows: bool) {
        *self = match *self {
            _ if shows => Self::Facts(FactsMode { pick: self.pick() }),
            Self::Facts(facts) => facts.pick.map_or(Self::SCAN, Self::Pixel),
            other => other,
        };
    }
}
