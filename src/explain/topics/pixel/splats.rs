//! The splats of a sample, from front to back, with their weights.

use super::{ExplanationBuilder, ReplayedFragment, name};
use crate::base::plural::count;
use crate::explain::number::decimal;
use crate::explain::page::{Section, TextStyle, pointer, text};
use crate::scene::Scene;
use crate::trace::{FragmentRecord, Outcome};

fn weight_of(fragment: &FragmentRecord) -> f64 {
    fragment.splat.map_or(0.0, |splat| splat.weight.into())
}

/// Whether the fragment's object is one splat, and so names it.
pub(super) fn is_lone(scene: &Scene, fragment: &FragmentRecord) -> bool {
    scene.objects[fragment.object].as_mesh().and_then(|mesh| mesh.splats()).is_some_and(|splats| splats.len == 1)
}

impl ExplanationBuilder {
    /// Says what the splats of a sample add up to, or what the `chosen` one adds.
    pub(super) fn describe_splats(&mut self, scene: &Scene, replayed: &[ReplayedFragment], chosen: Option<usize>) {
        let (splats, unit) = (replayed.iter().map(|it| it.fragment).filter(|it| weight_of(it) > 0.0), self.unit);
        let Some(chosen) = chosen else {
            let Some(heaviest) = splats.clone().max_by(|a, b| weight_of(a).total_cmp(&weight_of(b))) else {
                return self.say("Every splat here lies behind something opaque.");
            };
            let (all, sum) =
                (count(splats.clone().count(), "splat"), decimal(100.0 * splats.map(weight_of).sum::<f64>(), 0));
            let weight = if self.options.hides_answer {
                String::new()
            } else {
                format!(", at {}", decimal(weight_of(heaviest), 3))
            };
            return self.say(format!(
                "The {unit} blends {all} from front to back, which cover {sum}% of it. The heaviest is {}{weight}.",
                name(scene, heaviest)
            ));
        };
        let (fragment, name) = (replayed[chosen].fragment, name(scene, replayed[chosen].fragment));
        if fragment.outcome == Outcome::Hidden {
            return self.say(format!("The centre of {name} is farther than the depth stored here, so it is hidden."));
        }
        let through = 1.0 - replayed[..chosen].iter().map(|it| weight_of(it.fragment)).sum::<f64>();
        let [alpha, through] = [fragment.color.a.into(), through].map(|it| decimal(it, 3));
        let weight = if self.options.hides_answer { "?".into() } else { decimal(weight_of(fragment), 3) };
        self.say(format!("The alpha of {name} here is {alpha}, and the splats before it let {through} through. Its weight is their product, {weight}."));
    }

    /// Lists a sample's fragments, a line for each, since splats come in hundreds.
    pub(super) fn splats(&self, scene: &Scene, replayed: &[ReplayedFragment], current: Option<usize>) -> Section {
        let mut section = Section::new("Splats", "front to back");
        section.line(text![TextStyle::Faint.of("      splat alpha weight")]);
        let indices = section.around(current.unwrap_or(0), replayed.len());
        for (index, ReplayedFragment { fragment, .. }) in indices.clone().zip(&replayed[indices]) {
            let ((mark, style), swatch) =
                (pointer(current == Some(index)), TextStyle::Swatch(fragment.color.to_rgb()).of(""));
            let weight = match fragment.outcome {
                Outcome::Hidden => TextStyle::Bad.of(" hidden"),
                _ if fragment.splat.is_none() => "".into(),
                _ if self.options.hides_answer => "      ?".into(),
                _ => format!(" {:6.3}", weight_of(fragment)).into(),
            };
            let label = match fragment.splat {
                Some(splat) if !is_lone(scene, fragment) => format!("{:7} {:5.3}", splat.number, fragment.color.a),
                Some(_) => format!("{:>7.6} {:5.3}", name(scene, fragment), fragment.color.a),
                None => format!(" {}", name(scene, fragment)),
            };
            section.line(text![mark, swatch, style.of(label), weight]);
            if current == Some(index) {
                section.focus = section.rows.len();
            }
        }
        section
    }
}
