//! A pixel's samples, and the filter's sum over them.

use super::colored;
use crate::base::color::{Color, Rgb};
use crate::base::gamma;
use crate::base::sort;
use crate::explain::number::decimal;
use crate::explain::page::{Row, Section, TextRun, TextStyle, text};
use crate::explain::topics::ExplanationBuilder;
use crate::explain::words::counted;
use crate::scene::{Named, Scene};
use crate::trace::{FilterFootprint, PixelHistory};

/// The most samples along a side that have room for their weights beside them.
const MOST_WITH_WEIGHTS: usize = 4;
/// The most objects of a scene in which each keeps a letter for its colour.
const MOST_LETTERED_OBJECTS: usize = 8;

impl FilterFootprint {
    fn weight(&self, sample: usize) -> f64 {
        self.weights[sample % self.weights.len()] * self.weights[sample / self.weights.len()]
    }

    /// Returns each colour with the total weight of its samples.
    pub(in crate::explain) fn color_weights(&self) -> Vec<(Rgb, f64)> {
        let mut shares: Vec<(Rgb, f64)> = Vec::new();
        for (sample, &color) in self.samples.iter().enumerate() {
            match shares.iter_mut().find(|share| share.0 == color) {
                Some(share) => share.1 += self.weight(sample),
                None => shares.push((color, self.weight(sample))),
            }
        }
        shares
    }
}

/// Returns the colours in the order of their letters: the background, the objects' own, and then the pixel's others.
///
/// So a colour keeps its letter from pixel to pixel, whatever its share.
fn palette(scene: &Scene, history: &PixelHistory) -> Vec<Rgb> {
    let objects = scene.objects.iter().filter(|_| scene.objects.len() <= MOST_LETTERED_OBJECTS);
    let flat = objects.filter(|it| !it.in_world).filter_map(|it| Some(it.color.as_ref()?.at(0.0).to_rgb()));
    let mut others = history.footprint.samples.clone();
    others.sort_unstable();
    let mut palette = Vec::new();
    for color in std::iter::once(history.background).chain(flat).chain(others) {
        if !palette.contains(&color) {
            palette.push(color);
        }
    }
    palette
}

/// Makes a swatch with a letter, which tells colours apart that are alike or that the terminal cannot show.
fn lettered(palette: &[Rgb], color: Rgb, is_current: bool) -> TextRun {
    let letter = ('a'..='z').zip(palette).find(|(_, own)| **own == color).map_or('*', |(letter, _)| letter);
    TextStyle::Swatch(color).of(format!("{letter}{}", if is_current { '<' } else { ' ' }))
}

impl ExplanationBuilder {
    /// Adds the grid of the filter's samples, with the pixel's own in the middle.
    pub(super) fn samples(&mut self, scene: &Scene, history: &PixelHistory, current: Option<usize>) {
        let (footprint, own) = (&history.footprint, history.samples.len().isqrt());
        let side = footprint.weights.len();
        let apron = (side - own) / 2;
        let current = current.map(|sample| (sample / own + apron) * side + sample % own + apron);
        let note =
            if apron == 0 { format!("1/{} each", own * own) } else { format!("{} filter, in %", scene.filter.name()) };
        let mut section = Section::new("Samples", note);
        let percent = |weight: f64| decimal(weight * 100.0, usize::from(weight < 0.095));
        // Of a wide filter's many samples, only the pixel's own are shown.
        let shown = if side <= 2 * MOST_WITH_WEIGHTS { 0..side } else { apron..apron + own };
        let palette = palette(scene, history);
        for row in self.axes.top_first(shown.clone()) {
            let cell = |column: usize| {
                let sample = row * side + column;
                let swatch = lettered(&palette, footprint.samples[sample], current == Some(sample));
                let weight = (apron > 0 && side <= MOST_WITH_WEIGHTS)
                    .then(|| TextStyle::Plain.of(percent(footprint.weight(sample))));
                weight.into_iter().chain([swatch]).collect()
            };
            let mut cells: Vec<_> = shown.clone().map(cell).collect();
            if apron > 0 && side <= MOST_WITH_WEIGHTS {
                section.rows.push(Row::Cells(std::iter::once(Vec::new()).chain(cells).collect()));
                continue;
            }
            cells.extend(
                (apron > 0).then(|| text![TextStyle::Faint.of(format!(" row {}", percent(footprint.weights[row])))]),
            );
            section.line([text![" "], cells.concat()].concat());
        }
        self.add(section);
    }

    pub(super) fn weighted_sum(&mut self, scene: &Scene, history: &PixelHistory) {
        let (mut shares, palette) = (history.footprint.color_weights(), palette(scene, history));
        sort::by_key(&mut shares, |share| palette.iter().position(|color| *color == share.0));
        let linear = |level: u8| {
            if scene.gamma { f64::from(gamma::decode(f32::from(level) / 255.0)) * 255.0 } else { level.into() }
        };
        let mut section =
            Section::new("Weighted sum", if scene.gamma { "linear light" } else { "" }).columns(&["", "R", "G", "B"]);
        for &(color, weight) in &shares[section.around(0, shares.len())] {
            let weight = if self.options.hides_answer { "?".into() } else { self.notation.real(weight) };
            let first = text![" ", lettered(&palette, color, false), format!(" {weight} ×")];
            section.row(first, TextStyle::Plain, color.map(|level| decimal(linear(level), 0)));
        }
        let sum = |channel: usize| shares.iter().map(|&(color, weight)| linear(color[channel]) * weight).sum::<f64>();
        let mut total = Section::default();
        let levels = |levels: [String; 3]| levels.join(" ");
        total.line(text![TextStyle::Faint.of(" sum "), levels([0, 1, 2].map(|channel| decimal(sum(channel), 0)))]);
        if scene.gamma {
            total.line([text![TextStyle::Faint.of(" as sRGB ")], colored(history.color)].concat());
        }
        self.add(section);
        if !self.options.hides_answer {
            self.add(total);
        }

        let (color, space) = (Color::from(history.color), if scene.gamma { ", in linear light," } else { "" });
        let term = |&(color, weight): &(Rgb, f64)| format!("{} × {}", self.notation.real(weight), Color::from(color));
        self.say(match shares.len() {
            1 => {
                format!("All {} are {color}, and so is the pixel.", counted(history.footprint.samples.len(), "sample"))
            }
            2 | 3 => format!(
                "The pixel{space} is the weighted sum of its samples: {} = {color}.",
                shares.iter().map(term).collect::<Vec<_>>().join(" + ")
            ),
            count => format!("The samples have {count} colours. Their weighted sum{space} is {color}."),
        });
    }
}
