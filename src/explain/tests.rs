use glam::{DVec2, IVec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::render::View;
use crate::scene::{Canvas, Scene};

const POLYGON: &str = "[[polygon]]\npoints = [[1, 1], [5, 3], [8, 2], [8, 5], [9, 9], [6, 6], [4, 6], [3, 8]]";

fn scene(objects: &str) -> Scene {
    objects.parse::<Scene>().unwrap().canvas(Canvas::Pixels(20, 20))
}

fn view() -> View {
    View::new(20, 20)
}

fn page_with(scene: &Scene, step: DrawStep, options: ExplainOptions) -> Explanation {
    let inspection = ObjectTrace::new(scene, &view(), 0, step.row).unwrap();
    let entry = inspection.entry_near(None);
    explain_object(scene, 0, &inspection, step, ExplainOptions { outlines: true, magnified: true, entry, ..options })
}

fn page(scene: &Scene, step: DrawStep) -> Explanation {
    page_with(scene, step, ExplainOptions::default())
}

fn pages(scene: &Scene) -> Vec<Explanation> {
    DrawTimeline::new(scene, &view(), 0).steps.into_iter().map(|step| page(scene, step)).collect()
}

/// Returns the rows under a heading, with single spaces between their words.
fn rows(page: &Explanation, heading: &str) -> Vec<String> {
    let section = page.sections.iter().find(|section| section.heading == heading).expect(heading);
    let joined = |text: &Text| text.iter().map(|piece| &*piece.text).collect::<String>();
    let row = |row: &Row| match row {
        Row::Cells(cells) => cells.iter().map(joined).collect::<Vec<_>>().join(" "),
        Row::Line(text) => joined(text),
    };
    section.rows.iter().map(|it| row(it).split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn scanline_is_told_phase_by_phase() {
    let at = |row, phase| page(&scene(POLYGON), DrawStep { row, detail: StepKind::Phase(phase) });
    let told = |row, phase| (at(row, phase).sentence, rows(&at(row, phase), "Active edges"));
    let (sentence, list) = told(6, Phase::Add);
    assert_eq!(sentence, "E and F enter, since their lowest y is 6.");
    assert_eq!(list, ["G 2 3/7 2/7 8", "D 8 1/4 1/4 9", "+ E 6 1 9", "+ F 4 -1/2 8"]);
    assert_eq!(told(6, Phase::Sort).0, "The list is sorted by x: G D E F becomes G F E D.");
    assert_eq!(rows(&at(6, Phase::Sort), "Spans"), ["not filled yet"]);
    assert_eq!(rows(&at(6, Phase::Fill), "Spans"), ["G F pixel 3", "E D pixels 6–8"]);
    assert_eq!(told(6, Phase::Advance).1[..2], ["G 2 3/7 2/7 2 5/7", "+ F 4 -1/2 3 1/2"]);
    let (sentence, list) = told(8, Phase::Remove);
    assert_eq!(sentence, "G and F leave, since their highest y is 8.");
    assert_eq!(list, ["E 8 1 9", "D 8 3/4 1/4 9", "- G leaves 2/7 8", "- F leaves -1/2 8"]);
}

#[test]
fn playing_skips_only_the_phases_in_which_nothing_changes() {
    let timeline = DrawTimeline::new(&scene(POLYGON), &view(), 0).without_idle_phases();
    let of = |phase| {
        timeline.steps.iter().filter(move |it| it.detail == StepKind::Phase(phase)).map(|it| it.row).collect::<Vec<_>>()
    };
    assert_eq!((of(Phase::Add), of(Phase::Remove)), (vec![1, 2, 5, 6], vec![3, 5, 8, 9]));
    assert_eq!(of(Phase::Fill), [1, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn sketch_has_horizontal_edges_and_every_letter() {
    let marks = page(&scene(POLYGON), DrawStep::scanline(4)).sketch.marks;
    let horizontal = [DVec2::new(4.0, 6.0), DVec2::new(6.0, 6.0)];
    assert!(marks.iter().any(|mark| matches!(mark, Mark::Line(ends, _) if *ends == horizontal)));
    assert_eq!(marks.iter().filter(|mark| matches!(mark, Mark::Line(..))).count(), 8);
    let words = marks.iter().filter_map(|mark| match mark {
        Mark::Tag { name: text, .. } | Mark::Label { text, .. } => Some(&**text),
        _ => None,
    });
    let (mut letters, vertices): (Vec<&str>, Vec<&str>) = words.partition(|word| word.len() == 1);
    letters.sort_unstable();
    assert_eq!((letters.concat(), vertices.len()), ("ABCDEFG".into(), 8));
}

#[test]
fn steep_line_that_leans_left_names_its_own_candidates() {
    let first = &pages(&scene("[[line]]\npoints = [[2, 8], [5, 1]]"))[0];
    assert_eq!(first.sections[0].note, "octant 3");
    assert_eq!(rows(first, "Bresenham"), ["Δx -3 Δy 7", "2|Δx| 6 2|Δx|-2Δy -8"]);
    assert_eq!(rows(first, "Next pixel"), ["D = -1", "› D < 0 N 5,2 D+6", "D ≥ 0 NW 4,2 D-8"]);
}

#[test]
fn circle_step_has_its_test_and_its_eight_images() {
    let third = &pages(&scene("[[circle]]\ncenter = [10, 10]\nradius = 7"))[2];
    assert_eq!(rows(third, "Next pixel"), ["D = 2", "D < 0 E 13,17 D+7", "› D ≥ 0 SE 13,16 D-5"]);
    assert_eq!(rows(third, "Mirror images"), ["12,17 8,17 12,3 8,3", "17,12 3,12 17,8 3,8"]);
}

#[test]
fn clipping_goes_from_outcodes_through_each_cut_to_the_pixels() {
    let all = pages(&scene("[[line]]\npoints = [[0, 0], [16, 8]]\nclip = [[2, 2], [12, 9]]"));
    assert_eq!(rows(&all[0], "Outcodes")[..2], ["(0, 0) 0101", "(16, 8) 0010"]);
    assert_eq!(rows(&all[1], "Outcodes")[..2], ["+(2, 1) 0100", "(16, 8) 0010"]);
    assert!(
        all[3]
            .sentence
            .starts_with("The end (2, 1) is beyond the bottom side, so it moves along the segment to (4, 2).")
    );
    assert_eq!(all[4].sections[0].heading, "Bresenham");

    let kite = pages(&scene("[[polygon]]\npoints = [[0, 4], [8, 0], [8, 8]]\nclip = [[4, 0], [12, 9]]"));
    assert!(kite[1].sentence.starts_with("The left side cuts off (0, 4), and adds 2 vertices"), "{}", kite[1].sentence);
}

#[test]
fn span_shows_the_colours_at_its_ends_and_their_step() {
    let triangle = scene("[[polygon]]\npoints = [[1, 1], [11, 1], [5, 7]]\ncolors = ['#000000', '#f00000', '#78c800']");
    assert_eq!(
        rows(&page(&triangle, DrawStep::scanline(4)), "Ends of a span"),
        ["B 60 100 0", "A 180 100 0", "per x 24 0 0"]
    );
}

#[test]
fn mesh_opens_on_a_triangle_in_front_and_outlines_it() {
    let cube = scene("render.antialias = 1\n[[mesh]]\nshape = 'cube'\nrotate = [20, 30, 0]");
    let page = page(&cube, DrawStep::scanline(10));
    let focus = page.focus.unwrap();
    let seen = cube.pixel_history(&view(), focus.x, focus.y).unwrap().fragments;
    let nearest = seen.iter().min_by(|a, b| a.depth.partial_cmp(&b.depth).unwrap()).unwrap();
    assert_eq!(page.sections[1].heading, format!("Triangle {}", nearest.triangle.unwrap()));
    assert_eq!(
        page.sketch.marks.iter().filter(|mark| matches!(mark, Mark::Line(_, pen) if *pen != MarkStyle::Faint)).count(),
        3
    );
}

#[test]
fn wireframe_is_explained_by_its_lines() {
    let cube = scene("render.antialias = 1\n[[mesh]]\nshape = 'cube'\nshading = 'wireframe'");
    assert_eq!(page(&cube, DrawStep::scanline(10)).sections[1].heading, "Bresenham");
}

#[test]
fn page_with_a_hidden_answer_does_not_give_the_next_pixel_away() {
    let line = scene("[[line]]\npoints = [[0, 0], [7, 3]]");
    let page = page_with(
        &line,
        DrawStep { row: 0, detail: StepKind::Plot(1) },
        ExplainOptions { hides_answer: true, ..ExplainOptions::default() },
    );
    assert!(rows(&page, "Next pixel").iter().all(|row| !row.contains('›')));
    assert_eq!(rows(&page, "Steps").len(), 2);
}

/// Parses a number such as `1 2/5`, `-3` or `≈0.25`.
fn parse(number: &str) -> f64 {
    let part = |part: &str| part.split_once('/').map_or_else(|| part.parse().unwrap(), |(a, b)| parse(a) / parse(b));
    let number = number.trim_start_matches('≈');
    number.trim_start_matches('-').split(' ').map(part).sum::<f64>() * if number.starts_with('-') { -1.0 } else { 1.0 }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(13), failure_persistence: None, ..ProptestConfig::default() })]

    /// A reader who applies the printed test to the printed value gets the pixel that is drawn.
    #[test]
    fn printed_test_picks_the_next_pixel(
        ends in prop::array::uniform4(0..20i32),
        algorithm in prop::sample::select(vec!["bresenham", "dda", "crossing", "per-pixel"]),
        tie in prop::sample::select(vec!["diagonal", "straight"]),
        radius in 1..9i32,
    ) {
        let [a, b, c, d] = ends;
        let line = format!("[[line]]\npoints = [[{a}, {b}], [{c}, {d}]]\nalgorithm = '{algorithm}'\ntie = '{tie}'");
        for object in [line, format!("[[circle]]\ncenter = [9, 9]\nradius = {radius}")] {
            for pair in pages(&scene(&object)).windows(2) {
                let rows = rows(&pair[0], "Next pixel");
                let value = parse(rows[0].rsplit(" = ").next().unwrap());
                let holds = |row: &&String| {
                    let words: Vec<&str> = row.trim_start_matches("› ").split(' ').collect();
                    let limit: Vec<&str> = words[2..].iter().copied().take_while(|word| !word.starts_with(char::is_uppercase)).collect();
                    let order = (value - parse(&limit.join(" "))) * 1e6;
                    [("<", order.round() < 0.0), ("≤", order.round() <= 0.0), (">", order.round() > 0.0), ("≥", order.round() >= 0.0)].contains(&(words[1], true))
                };
                let (chosen, next) = (rows[1..].iter().filter(holds).collect::<Vec<_>>(), pair[1].focus.unwrap());
                let names_next = chosen.len() == 1 && chosen[0].starts_with('›') && chosen[0].contains(&format!(" {},{}", next.x, next.y));
                prop_assert!(names_next, "{object}: {rows:?}");
            }
        }
    }

    /// The sums that a picked pixel shows come to the colours that the pipeline made.
    #[test]
    fn shown_sums_come_to_the_real_colours(
        panes in prop::collection::vec((any::<[u8; 3]>(), 1..=4u8, -3..3i32, -3..3i32), 1..5),
        filter in prop::sample::select(vec!["box", "tent", "gaussian"]),
        pixel in prop::array::uniform2(0..20i32),
    ) {
        let pane = |&([r, g, b], alpha, z, tilt): &([u8; 3], u8, i32, i32)| {
            format!("[[polygon]]\npoints = [[-9, -9, {z}], [9, -{r}e-2, {tilt}], [0, 9, 0]]\ncolor = '#{r:02x}{g:02x}{b:02x}'\nopacity = '{alpha} / 4'\n")
        };
        let settings = format!("background = 'teal'\nrender = {{ antialias = 2, gamma = false, filter = '{filter}' }}\n");
        let scene = scene(&(settings + &panes.iter().map(pane).collect::<String>()));
        let history = scene.pixel_history(&view(), pixel[0], pixel[1]).unwrap();
        for (sample, color) in history.samples.iter().enumerate() {
            let last = topics::replay_sample(&history, sample).last().map_or(history.background.map(f64::from), |last| last.result);
            prop_assert_eq!(last, color.map(f64::from));
        }
        for channel in 0..3 {
            let sum: f64 = history.footprint.color_weights().iter().map(|(color, weight)| f64::from(color[channel]) * weight).sum();
            prop_assert!((sum - f64::from(history.color[channel])).abs() <= 0.51);
        }
        for entry in 0..pixel_entries(&history) {
            let page = explain_pixel(&scene, IVec2::from(pixel), (&history, None), ExplainOptions { entry, ..ExplainOptions::default() });
            prop_assert!(page.sentence.ends_with('.') && !page.sentence.contains("wireframe"), "{}", page.sentence);
        }
    }
}
