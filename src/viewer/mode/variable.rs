//! The mode that changes one of the scene's variables by hand, and the row of sliders.

use ratatui::layout::{Position, Rect};

use super::follow::FollowMode;
use super::hints::{HJKL, HintList, LEFT_RIGHT};
use super::pixel::PixelMode;
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::load::EditTarget;
use crate::scene::Scene;
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;
use crate::viewer::tab::edits::{Edit, round_off};

/// The arrow keys change a variable, while the scene goes on playing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VariableMode {
    /// The index of the variable's slider.
    slider: usize,
    /// How many of the slider's steps an arrow key takes.
    stride: u16,
    subject: Subject,
}

/// What the panel goes on showing while a variable is held.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Subject {
    Scan,
    Pixel(PixelMode),
    Vertex(FollowMode),
}

impl VariableMode {
    pub fn enter(slider: usize, tab: &mut Tab) -> Self {
        let held = Self { slider, stride: 1, subject: Subject::Scan }.over(tab.mode);
        (tab.mode, tab.message) = (Mode::Variable(held), None);
        held
    }

    /// Holds the variable of this name, if there is one.
    pub fn enter_named(name: &str, stride: u16, tab: &mut Tab) {
        if let Some(slider) = tab.file.sliders().iter().position(|slider| slider.name == name) {
            tab.mode = Mode::Variable(Self { stride, ..Self::enter(slider, tab) });
        }
    }

    /// The same variable, with the panel of `mode` if that is about a pixel or a vertex.
    pub fn over(self, mode: Mode) -> Self {
        let subject = match mode {
            Mode::Pixel(pick) => Subject::Pixel(pick),
            Mode::Follow(followed) => Subject::Vertex(followed),
            Mode::Variable(held) => held.subject,
            _ => Subject::Scan,
        };
        Self { subject, ..self }
    }

    /// The mode whose panel is shown, and that letting go goes back to.
    pub fn beneath(self) -> Mode {
        match self.subject {
            Subject::Scan => Mode::SCAN,
            Subject::Pixel(pick) => Mode::Pixel(pick),
            Subject::Vertex(followed) => Mode::Follow(followed),
        }
    }

    /// Holds the variable `steps` on from the `held` one, or else from the end of the row.
    pub(super) fn select(held: Option<usize>, steps: i32, tab: &mut Tab) {
        let count = tab.file.sliders().len() as i32;
        if count == 0 {
            return tab.say("there is no number under [vars] to change");
        }
        Self::enter(held.map_or(steps.min(0), |held| held as i32 + steps).rem_euclid(count) as usize, tab);
    }

    /// Changes the variable by `steps`, and skips a few values that give no scene, such as a count that is not whole.
    pub fn nudge(self, steps: f64, tab: &mut Tab) {
        const MAX_TRIES: i32 = 12;
        if !self.change(steps, false, tab) {
            let refusal = tab.message.take();
            let has_changed = (2..=MAX_TRIES).any(|times| self.change(steps * f64::from(times), false, tab));
            tab.message = refusal.filter(|_| !has_changed);
        }
    }

    /// Changes the variable by `steps`, and returns whether it changed. With `merges`, that joins the last edit.
    fn change(self, steps: f64, merges: bool, tab: &mut Tab) -> bool {
        let old = value(self.slider, tab);
        let new = round_off(old + steps * tab.file.sliders()[self.slider].step());
        // A sum that should be 0 leaves a rounding error.
        let new = if new.abs() < old.abs() * 1e-9 { 0.0 } else { new };
        let edit = Edit { target: (self.slider, EditTarget::Slider), from: [Some(old), None], to: [Some(new), None] };
        new != old && tab.edit(edit, merges)
    }
}

impl ModeHandler for VariableMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        match action {
            Action::Slider(steps) => Self::select(Some(self.slider), steps, tab),
            Action::Move(0, up) if let Subject::Vertex(followed) = self.subject => {
                tab.mode = Mode::Variable(self.over(Mode::Follow(followed.stepped(-up.signum(), tab))));
            }
            Action::Speed(steps) if matches!(self.subject, Subject::Pixel(_)) => PixelMode::turn_page(steps, tab),
            Action::Move(right, up) => self.nudge(f64::from(right + up) * f64::from(self.stride), tab),
            // A lesson holds the variable for the whole page, so these keys must still orbit.
            Action::Turn(right, up) if !tab.context.role.is_lesson() => self.nudge(f64::from(right + up) / 10.0, tab),
            Action::Play | Action::Back => tab.mode = self.beneath(),
            Action::Object(_) => {
                tab.mode = self.beneath();
                return Mode::dispatch(action, tab, spec);
            }
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        hints.first().add(LEFT_RIGHT, "change").edits().add_if(tab.file.sliders().len() > 1, Action::Slider(1), "next");
        hints.comparison().add(Action::Back, "back").add(HJKL, "a little");
        hints.speed().objects().files().add(Action::Pick, "pick").pause().view().last();
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, last: Option<&RenderOutput>) -> Result<PanelContent> {
        self.beneath().handler().panel(request, scene, last)
    }

    fn stops_time(&self) -> bool {
        self.beneath().handler().stops_time()
    }

    fn survives_reload(&self, document: &Document, _keeps_edits: bool) -> bool {
        self.slider < document.sliders().len()
    }
}

/// The drag of a slider with the mouse.
#[derive(Clone, Copy)]
pub(crate) struct SliderDrag {
    /// The pointer's column when the value last changed.
    column: u16,
    /// Whether the drag has made an edit, which its further changes join.
    has_edit: bool,
}

impl SliderDrag {
    pub fn new(column: u16) -> Self {
        Self { column, has_edit: false }
    }

    /// Changes the held variable by a step for each column, and returns the drag after that.
    pub fn move_to(self, column: u16, tab: &mut Tab) -> Self {
        let (steps, mode) = (f64::from(column) - f64::from(self.column), tab.mode);
        tab.message = None;
        match mode {
            Mode::Variable(held) if held.change(steps, self.has_edit, tab) => Self { column, has_edit: true },
            _ => self,
        }
    }
}

/// A slider as it is laid out in the row.
pub(crate) struct SliderBox {
    pub index: usize,
    pub area: Rect,
    pub name: String,
    pub value: String,
    pub is_held: bool,
}

/// The sliders that fit the row, the held one among them. The row's ends are left for signs that there are more.
pub(crate) fn slider_boxes(tab: &Tab) -> Vec<SliderBox> {
    let (row, held) =
        (tab.layout().sliders, if let Mode::Variable(held) = tab.mode { Some(held.slider) } else { None });
    let mut boxes: Vec<SliderBox> = Vec::new();
    for (index, slider) in tab.file.sliders().iter().enumerate().filter(|_| !row.is_empty()) {
        let (name, value) = (slider.name.chars().take(24).collect::<String>(), slider.format(value(index, tab)));
        let (mut x, width) =
            (boxes.last().map_or(row.x + 1, |last| last.area.right()), (name.len() + value.len() + 5) as u16);
        if x.saturating_add(width) >= row.right() && !boxes.is_empty() {
            if held.is_none_or(|held| held < index) {
                break;
            }
            (boxes, x) = (Vec::new(), row.x + 1);
        }
        let area = Rect { x, width, ..row }.intersection(row);
        boxes.push(SliderBox { index, area, name, value, is_held: held == Some(index) });
    }
    boxes
}

pub(crate) fn slider_under(cell: Position, tab: &Tab) -> Option<usize> {
    slider_boxes(tab).into_iter().find(|slider| slider.area.contains(cell)).map(|slider| slider.index)
}

pub(crate) fn say_value(index: usize, tab: &mut Tab) {
    let slider = &tab.file.sliders()[index];
    tab.say(format!("{} is {}", slider.name, slider.format(value(index, tab))));
}

fn value(index: usize, tab: &Tab) -> f64 {
    tab.edits.slider_value(index).unwrap_or(tab.file.sliders()[index].value)
}
