//! The terms of a fragment's lighting, and its tests against the shadow maps.

use glam::{Vec3, Vec4};

use crate::base::color::Color;
use crate::explain::number::decimal;
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::topics::ExplanationBuilder;
use crate::scene::{Named, Shading};
use crate::trace::{LightTrace, LitPoint, ShadowTest};

const CORNERS: [&str; 3] = ["a", "b", "c"];
/// The most lights that the sentence adds up one by one.
const MOST_SUMMED: usize = 3;

fn level(srgb: f32) -> String {
    Color::from_vec4(Vec4::splat(srgb)).to_rgb()[0].to_string()
}

impl ExplanationBuilder {
    fn amount(&self, value: f32) -> String {
        if self.notation.exact { self.notation.short(value.into()) } else { decimal(value.into(), 2) }
    }

    fn amounts(&self, vector: Vec3) -> [String; 3] {
        vector.to_array().map(|value| self.amount(value))
    }

    /// Hides numbers that the reader is to find.
    fn found<const N: usize>(&self, cells: [String; N]) -> [String; N] {
        cells.map(|cell| if self.options.hides_answer { "?".into() } else { cell })
    }

    pub(super) fn light(&self, light: &LightTrace) -> Vec<Section> {
        let [point] = &light.points[..] else {
            let terms = CORNERS.iter().zip(&light.points).map(|(name, point)| {
                let section = self.terms(format!("Light at {name}"), light, point);
                Section { is_aside: true, ..section.optional() }
            });
            return [self.normals(light), self.corner_light(light)].into_iter().chain(terms).collect();
        };
        let mut terms = self.terms("Light".into(), light, point);
        terms.row(text![" level"], TextStyle::Strong, self.found(light.color.to_array().map(level)));
        vec![self.directions(light, point), terms]
    }

    fn directions(&self, light: &LightTrace, point: &LitPoint) -> Section {
        let has_halfway = light.physical.is_none() && point.lights.iter().any(|term| term.highlight.is_some());
        let columns = ["", "x", "y", "z", if has_halfway { "· n" } else { "n·l" }];
        let mut section = Section::new("Directions", light.shading.name()).columns(&columns);
        section.row(text![" n"], TextStyle::Plain, self.amounts(point.normal));
        for (number, term) in (1..).zip(&point.lights) {
            let highlight = term.highlight.filter(|_| has_halfway).map(|it| ("h", it.0, it.1));
            for (name, direction, cosine) in [("l", term.direction, term.cosine)].into_iter().chain(highlight) {
                let cells = self.amounts(direction).into_iter().chain(self.found([self.amount(cosine)]));
                section.row(text![format!(" {name}{number}")], TextStyle::Plain, cells);
            }
        }
        section
    }

    /// The normal at each corner, and its cosine with the first light.
    fn normals(&self, light: &LightTrace) -> Section {
        let mut section = Section::new("Normals", light.shading.name()).columns(&["", "x", "y", "z", "n·l1"]);
        for (name, point) in CORNERS.iter().zip(&light.points) {
            let cosine = point.lights.first().map(|term| self.amount(term.cosine));
            section.row(
                text![format!(" {name}")],
                TextStyle::Plain,
                self.amounts(point.normal).into_iter().chain(cosine),
            );
        }
        section
    }

    /// What Gouraud shading interpolates: the corners' lit colours, or where fragments have their own colour the light.
    fn corner_light(&self, light: &LightTrace) -> Section {
        let note = if light.corner_colors.is_some() { "levels" } else { "diffuse light" };
        let mut section = Section::new("Lit corners", note).columns(&["", "share", "R", "G", "B"]);
        for (index, name) in CORNERS.iter().enumerate() {
            let values = light.corner_colors.map(|colors| colors[index].to_array().map(level));
            let values = values.unwrap_or_else(|| self.amounts(light.points[index].diffuse));
            let share = self.amount(light.shares[index]);
            section.row(text![format!(" {name}")], TextStyle::Plain, [share].into_iter().chain(values));
        }
        let levels = self.found(light.color.to_array().map(level));
        section.row(text![" ="], TextStyle::Strong, [String::new()].into_iter().chain(levels));
        section
    }

    fn terms(&self, heading: String, light: &LightTrace, point: &LitPoint) -> Section {
        let note = if light.gamma { "linear" } else { "" };
        let mut section = Section::new(heading, note).columns(&["", "R", "G", "B"]);
        let mut row = |name: &str, cells: [String; 3]| section.row(text![format!(" {name}")], TextStyle::Plain, cells);
        if let Some(terms) = light.physical {
            row("surface", self.amounts(light.surface));
            row("diffuse", self.found(self.amounts(terms.diffuse)));
            row("specular", self.found(self.amounts(terms.specular)));
            if terms.emission != Vec3::ZERO {
                row("emission", self.amounts(terms.emission));
            }
            return section;
        }
        row("ambient", self.amounts(point.ambient));
        for (number, term) in (1..).zip(&point.lights) {
            let unsolved = self.options.hides_answer.then(|| self.amounts(term.color).map(|it| it + "×?"));
            row(&format!("+ l{number}"), unsolved.unwrap_or_else(|| self.amounts(term.color * term.cosine)));
        }
        row("× surface", self.amounts(light.surface));
        if point.lights.iter().any(|term| term.highlight.is_some()) {
            row("+ highlight", self.found(self.amounts(point.specular)));
        }
        section
    }

    pub(super) fn describe_light(&mut self, light: &LightTrace) {
        let (point, red) = (&light.points[0], level(light.color.x));
        let red = if light.gamma { format!("level {red} in sRGB") } else { format!("level {red}") };
        let is_shadowed = light.shadows.iter().any(|test| test.visibility < 1.0);
        let sentence = if let Some(terms) = light.physical {
            let [metallic, roughness, diffuse, specular] =
                [terms.metallic, terms.roughness, terms.diffuse.x, terms.specular.x].map(|it| self.amount(it));
            let emission = if terms.emission.x > 0.0 {
                format!(" + {} emitted", self.amount(terms.emission.x))
            } else {
                String::new()
            };
            format!(
                "With metallic {metallic} and roughness {roughness}, red is {diffuse} diffuse + {specular} specular{emission}: {red}."
            )
        } else if light.shading == Shading::Gouraud {
            let value = |index: usize| match light.corner_colors {
                Some(colors) => level(colors[index].x),
                None => self.amount(light.points[index].diffuse.x),
            };
            let term = |index: usize| format!("{}×{}", self.amount(light.shares[index]), value(index));
            let sum = (0..3).map(term).collect::<Vec<_>>().join(" + ");
            let sum =
                if light.corner_colors.is_some() { sum } else { format!("({sum})×{}", self.amount(light.surface.x)) };
            let shadow = if is_shadowed { ", less what a shadow takes" } else { "" };
            format!("The corners are lit, and the results interpolated. Red is {sum}{shadow}: {red}.")
        } else {
            let terms =
                point.lights.iter().map(|it| format!(" + {}×{}", self.amount(it.color.x), self.amount(it.cosine)));
            let diffuse = if point.lights.len() <= MOST_SUMMED {
                format!("({}{})", self.amount(point.ambient.x), terms.collect::<String>())
            } else {
                self.amount(point.diffuse.x)
            };
            let highlight =
                if point.specular.x > 0.0 { format!(" + {}", self.amount(point.specular.x)) } else { String::new() };
            let [surface, sum] =
                [light.surface.x, light.surface.x * point.diffuse.x + point.specular.x].map(|it| self.amount(it));
            let lead =
                if light.shading == Shading::Flat { "The face is lit once" } else { "The fragment is lit by itself" };
            format!("{lead}. Red is {diffuse}×{surface}{highlight} = {sum}: {red}.")
        };
        self.say(sentence);
    }

    pub(super) fn shadows(&self, light: &LightTrace) -> Vec<Section> {
        let mut section = Section::new("Shadow maps", "depths").columns(&["", "own", "stored", "light"]);
        for &ShadowTest { light, depth, stored, visibility } in &light.shadows {
            let stored = stored.map_or("none".into(), |stored| self.amount(stored as f32));
            let cells = [self.amount(depth as f32), stored].into_iter().chain(self.found([self.amount(visibility)]));
            section.row(text![format!(" l{}", light + 1)], TextStyle::Plain, cells);
        }
        vec![section]
    }

    pub(super) fn describe_shadow(&mut self, light: &LightTrace) {
        let Some(test) = light.shadows.iter().min_by(|a, b| a.visibility.total_cmp(&b.visibility)) else { return };
        let [depth, share] = [test.depth as f32, test.visibility].map(|it| self.amount(it));
        let stored = test.stored.map_or("nothing in front of it".into(), |stored| self.amount(stored as f32));
        let verdict = match test.visibility {
            ..=0.0 => "Something is nearer the light, so this is in shadow".into(),
            1.0.. => "Nothing is nearer the light, so no shadow falls".into(),
            _ => format!("The texels around disagree, so {share} of the light arrives"),
        };
        self.say(format!(
            "For light {}, the fragment's depth is {depth}, and the map holds {stored}. {verdict}.",
            test.light + 1
        ));
    }
}
