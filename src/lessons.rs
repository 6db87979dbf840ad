//! The lessons of `rastr learn`. Each is a TOML file: a scene, and pages that point into its trace.

mod answer;
mod follow;
mod panel;
mod practice;
mod question;
mod working;

use std::path::{Path, PathBuf};

use glam::IVec2;
use serde::de::{self, IntoDeserializer};
use serde::{Deserialize, Deserializer};

pub(crate) use self::answer::{Answer, MOST_CHOICES, choice_letter, parse_numbers};
use self::answer::{Choice, Mistake};
use self::practice::Exercise;
pub(crate) use self::practice::{PracticeSet, fresh_seed};
pub(crate) use self::question::{Question, QuestionKind};
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::evaluator::Site;
use crate::explain::{DrawStep, DrawTimeline, ObjectTrace, Phase, PixelDetail, StepKind};
use crate::glsl::Probe;
use crate::load::handles::handles;
use crate::load::{LoadedScene, Loader, SourceText};
use crate::render::{Buffer, View};
use crate::render::{ProbeChoice, ProbeSubject};
use crate::scene::{Antialias, Canvas, Filter, LineAlgorithm, Named, Object, Scene, Shading, Transparency};
use crate::trace::{OutsideSide, VertexStage};

/// The name and the text of each file of `lessons/course`.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/lessons.rs"));

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lesson {
    /// The name that `rastr learn` takes: the file's name, without its number.
    #[serde(skip)]
    pub topic: String,
    /// The scene of each page, loaded in advance so that turning a page reads no file.
    #[serde(skip)]
    pub loaded: Vec<LoadedScene>,
    /// The title of the chapter that begins with this lesson, or nothing.
    #[serde(default)]
    pub chapter: String,
    pub title: String,
    pub summary: String,
    /// The text of a scene file.
    scene: String,
    #[serde(rename = "page")]
    pub pages: Vec<LessonPage>,
    /// The patterns from which fresh questions are made.
    #[serde(default, rename = "practice")]
    exercises: Vec<Exercise>,
    /// The file that the lesson was read from, beside which its scenes find their files.
    #[serde(skip)]
    path: PathBuf,
}

/// One page of a lesson.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent keys")]
pub(crate) struct LessonPage {
    pub say: String,
    /// The text of a scene that replaces the lesson's from this page on.
    scene: Option<String>,
    object: Option<String>,
    step: Option<usize>,
    pub scanline: Option<i32>,
    #[serde(deserialize_with = "named")]
    phase: Option<Phase>,
    /// The parameter of a point of a Bézier curve.
    s: Option<f64>,
    segment: usize,
    cuts: Option<usize>,
    pixel: Option<[i32; 2]>,
    pub fragment: usize,
    /// Whether the picture holds everything, and not only what has been drawn so far.
    pub whole: bool,
    pub play: bool,
    /// The headings of the tables that get the panel's room first.
    pub tables: Vec<String>,
    /// The handle that the arrow keys move, counted from 1.
    pub handle: Option<usize>,
    /// The variable at whose first value the debugger opens, in `pixel`.
    debug: Option<String>,
    /// The variable that the picture shows, or `cost`.
    show: Option<String>,
    pub ask: Option<QuestionKind>,
    /// The options of a question that has no `ask`.
    pub choices: Vec<Choice>,
    /// Whether `choices` were made from the answer and the mistakes, after the trace had marked them.
    #[serde(skip)]
    has_made_choices: bool,
    /// Lines of data that a practice question is worked from.
    pub given: Vec<String>,
    /// Whether a worksheet leaves out the grid, as the question is not about places.
    #[serde(skip)]
    pub is_gridless: bool,
    /// The numbers that the author expects. With `ask`, the trace must give the same.
    #[serde(deserialize_with = "answer::numbers")]
    answer: Vec<f64>,
    /// How far off each typed number may be.
    within: Option<f64>,
    mistakes: Vec<Mistake>,
    /// The lines of calculation that are shown with the answer.
    working: Vec<String>,
    /// The help that is shown after a wrong answer.
    pub hint: String,
    vertex: usize,
    /// The stage at which the panel follows `vertex`.
    #[serde(deserialize_with = "named")]
    stage: Option<VertexStage>,
    /// The page of `pixel` that the panel shows.
    #[serde(deserialize_with = "named")]
    pub detail: Option<PixelDetail>,
    #[serde(deserialize_with = "named")]
    pub outside: Option<OutsideSide>,
    /// The variable that the arrow keys change, and by how many of its steps.
    pub variable: Option<String>,
    pub stride: Option<u16>,
    #[serde(deserialize_with = "named")]
    pub shading: Option<Shading>,
    #[serde(deserialize_with = "antialias")]
    pub antialias: Option<Antialias>,
    #[serde(deserialize_with = "named")]
    pub filter: Option<Filter>,
    #[serde(deserialize_with = "named")]
    pub algorithm: Option<LineAlgorithm>,
    #[serde(deserialize_with = "named")]
    pub transparency: Option<Transparency>,
    #[serde(deserialize_with = "named")]
    pub buffer: Option<Buffer>,
}

fn named<'de, D: Deserializer<'de>, T: Named>(source: D) -> std::result::Result<Option<T>, D::Error> {
    let name = String::deserialize(source)?;
    let names = || T::NAMES.iter().map(|entry| format!("`{}`", entry.0)).collect::<Vec<_>>().join(", ");
    T::from_name(&name).map(Some).ok_or_else(|| de::Error::custom(format!("expected one of {}", names())))
}

fn antialias<'de, D: Deserializer<'de>>(source: D) -> std::result::Result<Option<Antialias>, D::Error> {
    match toml::Value::deserialize(source)? {
        toml::Value::Integer(samples) if let Ok(samples) = samples.try_into() => Ok(Some(Antialias::Samples(samples))),
        other => named(other.as_str().unwrap_or_default().into_deserializer()),
    }
}

/// Puts a text on one line, without control characters.
fn tidy(words: &mut String) {
    *words = printable(&words.split_whitespace().collect::<Vec<_>>().join(" "));
}

pub(crate) fn built_in() -> Result<Vec<Lesson>> {
    BUILT_IN.iter().map(|(name, text)| Lesson::read(text, Path::new(name))).collect()
}

impl Lesson {
    pub fn read(text: &str, path: &Path) -> Result<Self> {
        let mut lesson: Self = toml::from_str(text).map_err(|error| {
            let failure = Error::invalid(error.message()).at(text, error.span().unwrap_or_default()).in_file(path);
            if text.contains("[[page]]") {
                failure
            } else {
                failure.with_hint("a lesson has a [[page]]; to open a scene, run `rastr FILE`")
            }
        })?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        lesson.topic = printable(stem.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '-'));
        lesson.path = path.into();
        lesson.pages.iter_mut().for_each(LessonPage::tidy);
        [&mut lesson.chapter, &mut lesson.title, &mut lesson.summary].into_iter().for_each(tidy);
        if lesson.pages.is_empty() {
            return Err(Error::invalid("a lesson needs a [[page]]").in_file(path));
        }
        let (text, mut loader) = (text.replace("\r\n", "\n"), Loader::default());
        let mut scene = &lesson.scene;
        for (number, page) in (1..).zip(&lesson.pages) {
            scene = page.scene.as_ref().unwrap_or(scene);
            // Blank lines before the scene give its errors their line numbers in the lesson's file.
            let before = text.find(&scene.replace("\r\n", "\n")).map_or(0, |start| text[..start].matches('\n').count());
            let own = loader.load_bytes(("\n".repeat(before) + scene).as_bytes(), path)?;
            page.check(own.scene.clone())
                .and_then(|_| {
                    page.check_variable(
                        own.text.iter().flat_map(SourceText::sliders).map(|slider| slider.name.as_str()),
                    )
                })
                .map_err(|error| Error::invalid(format!("page {number}: {}", error.message())).in_file(path))?;
            lesson.loaded.push(own);
        }
        Ok(lesson)
    }

    pub fn scenes(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&*self.scene).chain(self.pages.iter().filter_map(|page| page.scene.as_deref()))
    }
}

impl LessonPage {
    fn tidy(&mut self) {
        let choices = self.choices.iter_mut().flat_map(|choice| [&mut choice.say, &mut choice.why]);
        let mistakes = self.mistakes.iter_mut().map(|mistake| &mut mistake.name);
        choices
            .chain(mistakes)
            .chain(&mut self.working)
            .chain(&mut self.given)
            .chain([&mut self.say, &mut self.hint])
            .for_each(tidy);
    }

    /// Returns `scene` with the page's settings, and the view of its grid.
    pub fn staged(&self, mut scene: Scene) -> Result<(Scene, View)> {
        scene.antialias = self.antialias.or(scene.antialias);
        scene.filter = self.filter.unwrap_or(scene.filter);
        let strokes = scene.objects.iter_mut().filter(|it| it.is_thin_line()).filter_map(Object::stroke_mut);
        strokes.for_each(|stroke| stroke.algorithm = self.algorithm.or(stroke.algorithm));
        let meshes = scene.objects.iter_mut().filter_map(Object::mesh_instance_mut);
        meshes.for_each(|mesh| mesh.shading = self.shading.or(mesh.shading));
        let view = match scene.canvas {
            Canvas::Pixels(width, height) if !scene.objects.is_empty() => View::new(width, height),
            _ => return Err(Error::invalid("the scene needs `canvas.pixels` and an object")),
        };
        Ok((scene, view))
    }

    /// Checks that all that the page names is there, and returns its question.
    fn check(&self, scene: Scene) -> Result<Option<Question>> {
        let (scene, view) = self.staged(scene)?;
        if self.phase.is_some() && self.scanline.is_none() {
            return Err(Error::invalid("`phase` needs a `scanline`"));
        }
        scene.tracer(&view)?;
        self.debugged(&scene)?;
        self.probe().map(|choice| scene.find_probe(&choice)).transpose()?;
        let (object, _) = self.place(&scene, &view)?;
        let count = handles(&scene.objects[object], view.time).len();
        if let Some(handle) = self.handle.filter(|handle| !(1..=count).contains(handle)) {
            let has = if count == 0 { "none that can be moved".into() } else { format!("1 to {count}") };
            return Err(Error::invalid(format!("there is no `handle` {handle}: the object has {has}")));
        }
        self.check_subject(&scene, &view, object)?;
        self.check_panel(&scene, &view)?;
        self.question(&scene, &view)
    }

    /// What the picture shows in the place of a shader's colours.
    pub fn probe(&self) -> Option<ProbeChoice> {
        let name = self.show.clone()?;
        let subject =
            if name == "cost" { ProbeSubject::Cost } else { ProbeSubject::Variable { name, line: None, visit: None } };
        Some(ProbeChoice { object: None, subject })
    }

    /// The pixel and the site at which the debugger opens.
    pub fn debugged(&self, scene: &Scene) -> Result<Option<(IVec2, Option<Site>)>> {
        let Some(name) = self.debug.clone() else { return Ok(None) };
        let pixel = self.pixel.ok_or_else(|| Error::invalid("`debug` needs a `pixel`"))?;
        let subject = ProbeSubject::Variable { name, line: None, visit: None };
        let (.., probe) = scene.find_probe(&ProbeChoice { object: None, subject })?;
        Ok(Some((pixel.into(), if let Probe::Value(sites) = probe { sites.first().copied() } else { None })))
    }

    /// Returns the object and the step that the page is about.
    pub fn place(&self, scene: &Scene, view: &View) -> Result<(usize, DrawStep)> {
        let named = |name: &String| (0..scene.objects.len()).find(|&index| scene.label(index) == *name);
        let object = match &self.object {
            Some(name) => named(name)
                .ok_or_else(|| Error::invalid(format!("the scene has no object named `{}`", printable(name))))?,
            None => 0,
        };
        if let Some([x, y]) = self.pixel {
            scene.pixel_history(view, x, y)?;
        }
        let timeline = DrawTimeline::new(scene, view, object);
        let curve = if self.s.is_some() { ObjectTrace::new(scene, view, object, 0)?.curve } else { Vec::new() };
        let is_meant = |step: &&DrawStep| match step.detail {
            StepKind::CurvePoint(point) => self.s.zip(curve.get(point)).is_some_and(|(s, it)| (it.s - s).abs() < 1e-3),
            _ if self.s.is_some() => false,
            StepKind::Clip { clip, cuts, .. } => self.cuts == Some(cuts) && clip == self.segment,
            _ if self.cuts.is_some() => false,
            StepKind::Plot(plot) => self.step.is_none_or(|number| number == plot + 1),
            _ => self.step.is_none(),
        };
        let step = match self.scanline.filter(|row| (0..scene.rows(view)).contains(row)) {
            Some(row) => Some(DrawStep { row, detail: self.phase.map_or(StepKind::Scanline, StepKind::Phase) }),
            // A vertex can be followed even where nothing is drawn.
            None if self.stage.is_some() => Some(DrawStep { row: 0, detail: StepKind::Scanline }),
            None => timeline.steps.iter().find(is_meant).copied().filter(|_| self.scanline.is_none()),
        };
        Ok((
            object,
            step.ok_or_else(|| {
                Error::invalid("the object has no such step: check `step`, `scanline`, `s`, `cuts` and `segment`")
            })?,
        ))
    }

    /// Returns the pixel whose history is shown.
    pub fn picked(&self) -> Option<IVec2> {
        self.pixel.filter(|_| self.scanline.is_none()).map(IVec2::from)
    }
}
