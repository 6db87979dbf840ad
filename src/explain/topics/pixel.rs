//! Why a pixel has its colour: what happened in each of its samples, and how those were weighed.

mod detail;
mod filter;
mod light;
mod splats;
mod texture;
mod weights;

use glam::{DVec2, IVec2};

use self::detail::entry_of;
pub(crate) use self::detail::{PixelDetail, trace_entry};
use super::{ExplainOptions, ExplanationBuilder};
use crate::base::color::{Color, Rgb};
use crate::base::printable::printable;
use crate::explain::number::decimal;
use crate::explain::page::{CURSOR, Explanation, Section, Text, TextRun, TextStyle, pointer, text};
use crate::explain::sketch::MarkStyle;
use crate::scene::{Named, Scene};
use crate::trace::{FragmentRecord, FragmentTrace, Outcome, PixelHistory};

/// A fragment, with the state of its sample before and after it was drawn.
pub(in crate::explain) struct ReplayedFragment<'a> {
    pub fragment: &'a FragmentRecord,
    /// The depth of the nearest opaque fragment so far.
    pub stored_depth: Option<f32>,
    /// The sample's RGB levels before this fragment.
    pub below: [f64; 3],
    /// The sample's RGB levels after this fragment.
    pub result: [f64; 3],
}

/// Replays one sample's fragments in order. The outcomes come from the trace, and only the blends are computed again.
pub(in crate::explain) fn replay_sample(history: &PixelHistory, sample: usize) -> Vec<ReplayedFragment<'_>> {
    let (mut levels, mut nearest) = (history.background.map(f64::from), None);
    let mut replayed = Vec::new();
    for fragment @ FragmentRecord { color, depth, outcome, .. } in
        history.fragments.iter().filter(|it| it.sample == sample)
    {
        let (below, stored_depth) = (levels, nearest);
        let alpha = f64::from(color.a * fragment.coverage.unwrap_or(1.0));
        let own = [color.r, color.g, color.b].map(|channel| f64::from(channel.clamp(0.0, 1.0)) * 255.0);
        match outcome {
            Outcome::Drawn => (levels, nearest) = (own.map(f64::round), depth.or(nearest)),
            Outcome::Blended => {
                levels = std::array::from_fn(|channel| own[channel] * alpha + below[channel] * (1.0 - alpha));
            }
            Outcome::Hidden => {}
        }
        levels = fragment.result.map_or(levels, |result| result.map(f64::from));
        replayed.push(ReplayedFragment { fragment, stored_depth, below, result: levels });
    }
    // The pipeline rounds between some blends, so its recorded colour replaces the computed one.
    if let Some(last) = replayed.iter_mut().rfind(|entry| entry.fragment.outcome != Outcome::Hidden) {
        let recorded = history.samples[sample].map(f64::from);
        if (0..3).all(|channel| (last.result[channel] - recorded[channel]).abs() <= 1.5) {
            last.result = recorded;
        }
    }
    replayed
}

/// Counts the entries that the panel can select: the whole pixel, and then each fragment of each sample.
pub(crate) fn pixel_entries(history: &PixelHistory) -> usize {
    1 + history.fragments.len()
}

/// The sections of every page of a fragment.
pub(crate) fn explain_fragment(scene: &Scene, fragment: &FragmentTrace, options: ExplainOptions) -> Vec<Section> {
    let mut builder = ExplanationBuilder::new(scene, String::new(), options);
    builder.details(fragment, PixelDetail::History);
    builder.page.sections
}

/// Explains a pixel's history, or the page of `fragment` that `options` asks for, if it has that.
pub(crate) fn explain_pixel(
    scene: &Scene,
    pixel: IVec2,
    (history, fragment): (&PixelHistory, Option<&FragmentTrace>),
    options: ExplainOptions,
) -> Explanation {
    let mut builder = ExplanationBuilder::new(scene, format!("pixel {},{}", pixel.x, pixel.y), options);
    let (sample, current) = entry_of(history, options.entry);
    let replayed = replay_sample(history, sample);

    let mut color = Section::default();
    color.line(if options.hides_answer {
        text![TextStyle::Faint.of("colour: for you to find")]
    } else {
        with_levels(history.color)
    });
    if let Some(before) = history.before_relief {
        color.line([text![TextStyle::Faint.of("before occlusion, edges ")], colored(before)].concat());
    }
    builder.add(color);
    if replayed.iter().any(|it| it.fragment.splat.is_some()) {
        match current.map(|index| &replayed[index]).filter(|it| it.fragment.splat.is_none()) {
            Some(other) => builder.describe_fragment(scene, other),
            None => builder.describe_splats(scene, &replayed, current),
        }
        let mut splats = builder.splats(scene, &replayed, current);
        if history.samples.len() > 1 {
            splats.heading = format!("Sample {sample}");
        }
        builder.add(splats);
        builder.sketch_pixel(pixel, history, Some(sample));
        return builder.page;
    }
    let is_sampled = history.samples.len() > 1;
    let detail = PixelDetail::all_of(fragment).find(|&detail| detail == options.detail).unwrap_or_default();
    if let Some(fragment) = fragment.filter(|_| detail != PixelDetail::History) {
        let triangle = fragment.place.triangle.map(|triangle| format!("tri {triangle}"));
        builder.page.place = triangle.unwrap_or_else(|| detail.name().into());
        builder.details(fragment, detail);
        builder.sketch_pixel(pixel, history, Some(sample));
        return builder.page;
    }
    if is_sampled {
        builder.samples(scene, history, current.map(|_| sample));
    }
    match current.or_else(|| replayed.iter().rposition(|it| it.fragment.outcome != Outcome::Hidden)) {
        _ if is_sampled && current.is_none() => builder.weighted_sum(scene, history),
        Some(index) => builder.describe_fragment(scene, &replayed[index]),
        None => builder.say("No fragment has been drawn here, so the pixel has the background's colour."),
    }
    let mut fragments = builder.fragments(scene, history, &replayed, current);
    if is_sampled {
        (fragments.heading, fragments.optional) = (format!("Sample {sample}"), current.is_none());
    }
    builder.add(fragments);
    if let Some(fragment) = fragment {
        builder.details(fragment, detail);
    }
    builder.sketch_pixel(pixel, history, current.map(|_| sample));
    builder.page
}

fn colored(color: Rgb) -> Text {
    text![TextStyle::Swatch(color).of(""), format!(" {}", Color::from(color))]
}

fn with_levels(color @ [r, g, b]: Rgb) -> Text {
    [colored(color), text![TextStyle::Faint.of(format!("  {r} {g} {b}"))]].concat()
}

fn to_rgb(levels: [f64; 3]) -> Rgb {
    levels.map(|level| level.round() as u8)
}

fn name(scene: &Scene, fragment: &FragmentRecord) -> String {
    let triangle = fragment.triangle.map_or(String::new(), |triangle| format!(" tri {triangle}"));
    let splat = fragment
        .splat
        .filter(|_| !splats::is_lone(scene, fragment))
        .map_or(String::new(), |splat| format!(" splat {}", splat.number));
    printable(&scene.label(fragment.object)) + &triangle + &splat
}

impl ExplanationBuilder {
    /// Formats the depth test, such as `0.41 ≤ 0.62`, if there was one and the trace holds both depths.
    fn depth_test(&self, ReplayedFragment { fragment, stored_depth, .. }: &ReplayedFragment) -> Option<String> {
        let (depth, is_hidden) = (fragment.depth?, fragment.outcome == Outcome::Hidden);
        let stored = stored_depth.filter(|&stored| !is_hidden || stored <= depth)?;
        let [depth, stored] = self.notation.depths([depth, stored]);
        Some(format!("{depth} {} {stored}", if is_hidden { '>' } else { '≤' }))
    }

    pub(super) fn describe_fragment(
        &mut self,
        scene: &Scene,
        entry @ ReplayedFragment { fragment, .. }: &ReplayedFragment,
    ) {
        let (name, unit) = (name(scene, fragment), self.unit);
        let [own, below, result] =
            [fragment.color.to_rgb(), to_rgb(entry.below), to_rgb(entry.result)].map(Color::from);
        if let Some(share) = fragment.coverage.map(|share| decimal(share.into(), 2)) {
            let part = format!("covers {share} of the {unit}'s area with {own}");
            return self.say(format!("The fragment of \"{name}\" {part}, which takes it from {below} to {result}."));
        }
        let test = match (self.depth_test(entry), fragment.depth) {
            (Some(test), _) if fragment.outcome == Outcome::Hidden => {
                format!("is farther than the depth stored here, {test}, so it")
            }
            (Some(test), _) => format!("passes the depth test, {test}, and"),
            (None, Some(_)) if fragment.outcome == Outcome::Hidden => {
                "lies behind the face of a wireframe, so it".into()
            }
            (None, Some(depth)) => {
                format!("is at depth {}, with nothing stored to hide it, so it", self.notation.depth(depth))
            }
            (None, None) if fragment.outcome == Outcome::Hidden => "lies outside its clip path, so it".into(),
            (None, None) => format!("covers the {unit}'s centre, so it"),
        };
        let [alpha, rest] = [fragment.color.a, 1.0 - fragment.color.a].map(|share| decimal(share.into(), 2));
        let outcome = match fragment.outcome {
            Outcome::Drawn => format!("replaces {below} with {own}"),
            Outcome::Blended => format!("is blended: {alpha} × {own} + {rest} × {below} = {result}"),
            Outcome::Hidden => "is hidden".into(),
        };
        self.say(format!("The fragment of \"{name}\" {test} {outcome}."));
    }

    fn fragments(
        &self,
        scene: &Scene,
        history: &PixelHistory,
        replayed: &[ReplayedFragment],
        current: Option<usize>,
    ) -> Section {
        let mut section = Section::new("Fragments", "first to last");
        let indices = section.around(current.unwrap_or(0), replayed.len());
        let [r, g, b] = history.background;
        if indices.start == 0 {
            section.line(text![
                "  ",
                TextStyle::Swatch(history.background).of(""),
                TextStyle::Faint.of(format!(" background {r} {g} {b}"))
            ]);
        }
        for (index, entry @ ReplayedFragment { fragment, .. }) in indices.clone().zip(&replayed[indices]) {
            let (mark, style) = pointer(current == Some(index));
            let outcome = match fragment.outcome {
                _ if self.options.hides_answer => "".into(),
                Outcome::Drawn => TextStyle::Good.of(" drawn"),
                Outcome::Blended => TextStyle::Good.of(" blended"),
                Outcome::Hidden => TextStyle::Bad.of(" hidden"),
            };
            section.line(text![
                mark,
                TextStyle::Swatch(fragment.color.to_rgb()).of(""),
                " ",
                style.of(name(scene, fragment)),
                outcome
            ]);
            if current == Some(index) {
                section.focus = section.rows.len();
            }
            let test = self.depth_test(entry).filter(|_| !self.options.hides_answer);
            if let Some(depth) = test.or_else(|| fragment.depth.map(|depth| self.notation.depth(depth))) {
                section.line(text![TextStyle::Faint.of("   z "), depth]);
            }
            self.sums(entry).into_iter().for_each(|sum| section.line(sum));
        }
        section
    }

    fn sums(&self, ReplayedFragment { fragment, below, result, .. }: &ReplayedFragment) -> Vec<Text> {
        let own @ [r, g, b] = fragment.color.to_rgb();
        let [alpha, rest] = [fragment.color.a, 1.0 - fragment.color.a].map(|share| decimal(share.into(), 2));
        let sum = |channel: usize| {
            let result = if self.options.hides_answer { "?".into() } else { decimal(result[channel], 0) };
            let sum = format!("{alpha}×{}+{rest}×{}={result}", own[channel], decimal(below[channel], 0));
            vec![TextStyle::Faint.of(["   R ", "   G ", "   B "][channel]), TextRun::from(sum)]
        };
        match fragment.outcome {
            Outcome::Blended if let Some(share) = fragment.coverage => {
                let share = if self.options.hides_answer { "?".into() } else { decimal(share.into(), 3) };
                vec![text![TextStyle::Faint.of("   area "), share]]
            }
            Outcome::Blended => (0..3).map(sum).collect(),
            Outcome::Drawn if !self.options.hides_answer => {
                vec![text![TextStyle::Faint.of("   RGB "), format!("{r} {g} {b}")]]
            }
            _ => Vec::new(),
        }
    }

    fn sketch_pixel(&mut self, pixel: IVec2, history: &PixelHistory, sample: Option<usize>) {
        self.page.frame_pixel(pixel);
        let (side, sketch) = (history.samples.len().isqrt() as i32, &mut self.page.sketch);
        for index in (0..side * side).filter(|_| side > 1 && self.options.magnified) {
            let at: DVec2 = (pixel * side + IVec2::new(index % side, index / side)).as_dvec2();
            sketch.dot(at, if sample == Some(index as usize) { MarkStyle::Bold(CURSOR) } else { MarkStyle::NOTE });
        }
    }
}
