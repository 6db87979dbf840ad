//! A beam search for the set of mistakes that leaves fewest pixels wrong.

use super::ROUNDING;
use super::evidence::Evidence;
use super::mistake::{Mistake, Vacated};
use super::prediction::{Prediction, Predictor, flip_signs};
use super::shift::Profiles;
use crate::base::sort;

/// How many of the best hypotheses of one mistake, then of two and of three, get another. The first is wide enough for
/// every kind, since one mistake may mend nothing until the other is made too.
const BEAM_WIDTHS: [usize; 3] = [20, 2, 1];
/// Hypotheses are ranked by rows that have about this many pixels in all. The best are then judged by every row.
const SAMPLED_PIXELS: usize = 1 << 18;
/// The most objects for which a key is tried one by one.
const OBJECTS_TRIED_ALONE: usize = 64;
/// The most hypotheses of each size whose evidence is weighed.
const WEIGHED_HYPOTHESES: usize = 12;

#[derive(Default)]
pub(super) struct Finding {
    pub mistakes: Vec<Mistake>,
    /// For each mistake, the names of others that would give the same picture in its place.
    pub alternatives: Vec<Vec<&'static str>>,
}

/// Some mistakes, and how far their prediction is from the target in the sampled rows.
#[derive(Clone)]
struct Hypothesis {
    mistakes: Vec<Mistake>,
    /// The number of pixels that are wrong, and the sum of all differences in levels.
    wrong: usize,
    error: u32,
}

struct Search<'a> {
    predictor: &'a Predictor<'a>,
    target: &'a Prediction,
    /// The mistakes to try, apart from shifts.
    candidates: Vec<Mistake>,
    /// The profiles of the right picture and of the target.
    profiles: [Profiles; 2],
    sampled_rows: Vec<usize>,
    all_rows: Vec<usize>,
    /// The levels by which a pixel may differ and still be right.
    slack: u8,
}

pub(super) fn find(predictor: &Predictor, target: &Prediction, marks: &[bool], tolerance: u8) -> Finding {
    let (right, background) = (&predictor.picture.frame, predictor.background);
    let of_scene = predictor.picture.source.iter().flat_map(|(scene, _)| Mistake::of_scene(scene));
    let mut search = Search {
        predictor,
        target,
        candidates: Mistake::of_pictures().into_iter().chain(of_scene).collect(),
        profiles: rayon::join(|| Profiles::of(right, background), || Profiles::of(&target.frame, background)).into(),
        sampled_rows: sampled_rows(marks, right.width() as usize),
        all_rows: (0..right.height() as usize).collect(),
        slack: tolerance.max(ROUNDING),
    };
    // Another program's rounding would refute the right hypothesis, so slight differences count only afterwards.
    let mut mistakes = search.best_from(Vec::new());
    if tolerance < ROUNDING && search.judge(mistakes.clone()).wrong == 0 {
        search.slack = tolerance;
        mistakes = search.best_from(mistakes);
    }
    // The mistakes of the whole picture come first, so that the others keep the pixels that need them too.
    sort::by_key(&mut mistakes, Mistake::has_objects);
    Finding { alternatives: (0..mistakes.len()).map(|place| search.alternatives(&mistakes, place)).collect(), mistakes }
}

pub(super) fn without(mistakes: &[Mistake], place: usize) -> Vec<Mistake> {
    [&mistakes[..place], &mistakes[place + 1..]].concat()
}

/// Rows from all over the picture, most of which have differences.
fn sampled_rows(marks: &[bool], width: usize) -> Vec<usize> {
    let (all, most) = ((0..marks.len() / width).collect::<Vec<_>>(), (SAMPLED_PIXELS / width).max(16));
    let marked = all.iter().copied().filter(|row| marks[row * width..][..width].contains(&true)).collect::<Vec<_>>();
    let spread = |rows: &[usize], most: usize| {
        (0..most).filter_map(|n| rows.get(n * rows.len() / most).copied()).collect::<Vec<_>>()
    };
    let mut rows =
        if all.len() <= most { all } else { [spread(&marked, most * 3 / 4), spread(&all, most / 4)].concat() };
    rows.sort_unstable();
    rows.dedup();
    rows
}

impl Search<'_> {
    /// The best hypothesis with conclusive evidence that adds to `known`, or else `known`.
    fn best_from(&self, known: Vec<Mistake>) -> Vec<Mistake> {
        let mut best = self.judge(known);
        let (mut beam, known) = (vec![best.clone()], best.mistakes.len());
        for width in BEAM_WIDTHS.into_iter().chain([0]) {
            if best.wrong == 0 {
                break;
            }
            let mut tried: Vec<Hypothesis> = Vec::new();
            for parent in &beam {
                tried.extend(
                    self.extensions(parent)
                        .into_iter()
                        .filter(|child| child.error != parent.error || child.is_flipped()),
                );
                if tried.iter().any(|child| child.wrong == 0) {
                    break;
                }
            }
            sort::by_key(&mut tried, |child| (child.wrong, child.error));
            let better = tried.iter().take_while(|child| child.wrong < best.wrong).take(WEIGHED_HYPOTHESES);
            let holds =
                |child: &&Hypothesis| self.is_conclusive(&child.mistakes, known) && !self.is_outdone(child, &tried[0]);
            if let Some(conclusive) = { better }.find(holds) {
                best = conclusive.clone();
            }
            beam.clear();
            let mut seen = Vec::new();
            for child in tried {
                let mut kinds: Vec<_> = child.mistakes.iter().map(Mistake::kind).collect();
                kinds.sort_unstable();
                if child.mistakes == best.mistakes || beam.len() < width && !seen.contains(&kinds) {
                    seen.push(kinds);
                    beam.push(child);
                }
            }
        }
        best.mistakes
    }

    fn judge(&self, mistakes: Vec<Mistake>) -> Hypothesis {
        let levels = self.predictor.predict(&mistakes).differences(self.target, &self.sampled_rows);
        let (wrong, error) = levels.iter().fold((0, 0), |(wrong, error), &levels| {
            (wrong + u32::from(levels > self.slack), error + u32::from(levels))
        });
        Hypothesis { mistakes, wrong: wrong as usize, error }
    }

    /// The parent with each further mistake, the likelier first.
    fn extensions(&self, parent: &Hypothesis) -> Vec<Hypothesis> {
        let is_new = |mistake: &Mistake| parent.mistakes.iter().all(|known| known.name() != mistake.name());
        let with = |mistake: Mistake| {
            let mistakes = [&parent.mistakes[..], &[mistake]].concat();
            let is_possible = self.predictor.picture.source.is_some() || !mistakes.iter().any(Mistake::is_redrawn);
            (is_possible && !Mistake::partly_cancel(&mistakes) && self.predictor.can_afford(&mistakes))
                .then(|| self.judge(mistakes))
        };
        let mut children = Vec::new();
        for candidate in self.candidates.iter().filter(|candidate| is_new(candidate)) {
            let Some(child) = with(candidate.clone()) else { continue };
            let mends_some = || self.evidence(&child.mistakes, parent.mistakes.len(), &self.sampled_rows).mended() > 0;
            // Only some of the objects may have the mistake, as lines do that are walked from the other end.
            if let Mistake::OtherValue(key, objects) = candidate
                && (2..=OBJECTS_TRIED_ALONE).contains(&objects.len())
                && child.wrong > 0
                && mends_some()
            {
                let helps =
                    |&it: &usize| with(Mistake::OtherValue(*key, vec![it])).is_some_and(|it| it.wrong < parent.wrong);
                let some: Vec<_> = objects.iter().copied().filter(helps).collect();
                let fewer = (!some.is_empty()).then(|| with(Mistake::OtherValue(*key, some))).flatten();
                children.extend(fewer.filter(|fewer| fewer.wrong < child.wrong));
            }
            children.push(child);
        }
        let is_redrawn = parent.mistakes.iter().any(Mistake::is_redrawn);
        let own = is_redrawn
            .then(|| Profiles::of(&self.predictor.predict(&parent.mistakes).frame, self.predictor.background));
        let flips = flip_signs(parent.mistakes.iter().filter(|mistake| !mistake.is_redrawn()));
        let shifts = own.as_ref().unwrap_or(&self.profiles[0]).shifts_to(&self.profiles[1], flips);
        let shifted = |by, vacated| Some(Mistake::Shifted { by, vacated }).filter(is_new).and_then(with);
        let guesses = shifts.into_iter().filter_map(|by| Some((by, shifted(by, Vacated::Background)?)));
        if let Some((by, plain)) = guesses.min_by_key(|(_, child)| child.wrong) {
            let is_near = plain.wrong > 0 && plain.wrong < parent.wrong;
            let others = [Vacated::Black, Vacated::Wrapped, Vacated::Redrawn].into_iter().filter(|_| is_near);
            // A whole pixel is the plainer account of a picture that half a pixel would give too.
            let place = children.partition_point(|it| {
                !matches!(it.mistakes.last(), Some(Mistake::HalfPixel { .. } | Mistake::SpansRounded(_)))
            });
            children.splice(place..place, [plain].into_iter().chain(others.filter_map(|it| shifted(by, it))));
        }
        children
    }

    fn evidence(&self, mistakes: &[Mistake], place: usize, rows: &[usize]) -> Evidence {
        let [with, without] = [mistakes, &without(mistakes, place)].map(|it| self.predictor.predict(it));
        Evidence::new([&with, &without], self.target, rows, self.slack)
    }

    /// Whether each mistake after the `known` ones is borne out.
    fn is_conclusive(&self, mistakes: &[Mistake], known: usize) -> bool {
        let places = known..mistakes.len();
        places.clone().all(|place| self.evidence(mistakes, place, &self.sampled_rows).is_predicted())
            && places
                .into_iter()
                .all(|place| self.evidence(mistakes, place, &self.all_rows).is_conclusive(mistakes[place].uncovers()))
    }

    /// Whether a rival that is far nearer mends the same pixels by other mistakes, though it cannot be claimed itself.
    ///
    /// A line that is shifted with the whole picture looks as if it had the other tie rule.
    fn is_outdone(&self, own: &Hypothesis, rival: &Hypothesis) -> bool {
        let is_other = |mistake: &Mistake| rival.mistakes.iter().all(|it| it.name() != mistake.name());
        let is_mended_anyway = |place: usize| {
            let left = self.predictor.predict(&rival.mistakes).differences(self.target, &self.sampled_rows);
            self.evidence(&own.mistakes, place, &self.sampled_rows)
                .is_mended_by(left.iter().map(|&it| it <= self.slack))
        };
        2 * rival.wrong < own.wrong
            && (0..own.mistakes.len()).any(|place| is_other(&own.mistakes[place]) && is_mended_anyway(place))
    }

    fn alternatives(&self, mistakes: &[Mistake], place: usize) -> Vec<&'static str> {
        let (own, wrong) = (self.predictor.predict(mistakes), self.judge(mistakes.to_vec()).wrong);
        let is_alike = |other: &Hypothesis| {
            let levels = || self.predictor.predict(&other.mistakes).differences(&own, &self.all_rows);
            other.wrong == wrong && levels().iter().all(|&levels| levels == 0)
        };
        let mut names = vec![mistakes[place].name()];
        for other in self.extensions(&self.judge(without(mistakes, place))) {
            let name = other.mistakes[mistakes.len() - 1].name();
            names.extend((!names.contains(&name) && is_alike(&other)).then_some(name));
        }
        names.split_off(1)
    }
}

impl Hypothesis {
    fn is_flipped(&self) -> bool {
        matches!(self.mistakes[..], [Mistake::Flipped { .. }])
    }
}
