//! The calculation that is shown with an answer.

use super::{LessonPage, QuestionKind};
use crate::explain::{NumberFormat, ObjectTrace, decimal};
use crate::render::View;
use crate::scene::Scene;
use crate::trace::Outcome;

impl LessonPage {
    /// The page's own working, or else whatever the panel and its sentence would leave out.
    pub fn working(&self, scene: &Scene, view: &View) -> Vec<String> {
        if self.working.is_empty() && self.ask == Some(QuestionKind::Red) {
            return self.origin_of_red(scene, view).unwrap_or_default();
        }
        self.working.clone()
    }

    /// What each line of the page's own working is to find: the words before its first equals sign.
    pub fn unknowns(&self) -> impl Iterator<Item = &str> {
        self.working.iter().filter_map(|line| Some(line.split_once(" = ")?.0))
    }

    /// A pixel's history shows how fragments are blended and filtered, but not where a fragment got its colour.
    fn origin_of_red(&self, scene: &Scene, view: &View) -> Option<Vec<String>> {
        let [x, y] = self.pixel.filter(|_| scene.samples() == 1)?;
        let history = scene.pixel_history(view, x, y).ok()?;
        let seen = history.fragments.iter().rfind(|fragment| fragment.outcome != Outcome::Hidden)?;
        let (object, level) = (&scene.objects[seen.object], history.color[0]);
        if seen.outcome != Outcome::Drawn {
            return None;
        }
        if object.fragment_shader.is_some() || object.as_canvas_shader().is_some() {
            let red = decimal(seen.color.r.clamp(0.0, 1.0).into(), 3);
            return Some(vec![format!("the shader's red = {red}"), format!("R = {red} × 255 = {level}")]);
        }
        let trace = ObjectTrace::new(scene, view, seen.object, y).ok().filter(|_| !object.in_world)?;
        let line = trace.fills.first()?.on(y)?;
        let [left, right] = line.sides[line.spans.iter().position(|it| it.contains(&x))?].map(|it| &line.active[it]);
        let [from, to] = [left.color?, right.color?].map(|color| f64::from(color.value[0]));
        let step = (to - from) / (right.x.to_f64() - left.x.to_f64());
        let [start, end] = [left.x, right.x].map(|x| NumberFormat::default().fraction(x.on_axes(scene.axes)));
        let is_interpolated = (from + (f64::from(x) - left.x.to_f64()) * step - f64::from(level)).abs() <= 1.0;
        let [from, to, step] = [from, to, step].map(|level| decimal(level, 1));
        let x = f64::from(x) + scene.axes.first_center();
        is_interpolated.then(|| {
            vec![
                format!("per x = ({to} - {from}) / ({end} - {start}) = {step}"),
                format!("R = {from} + ({x} - {start}) × {step} = {level}"),
            ]
        })
    }
}
