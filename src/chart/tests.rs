//! Ticks against their definition, and marks against a look at every row.

use glam::DVec2;

use super::ticks::{ticks, value_text};
use super::{Chart, Medium};
use crate::base::calendar::DAY;
use crate::cells::{ColorMode, Grid};
use crate::scene::plot::Scale;
use crate::scene::{Named, PlotCursor};
use crate::{Color, Glyphs, Object, Plot, PlotKind, Scene, View};

/// Numbers from 0 to 1 that are the same on every run.
fn noise(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn labels(scale: Scale, range: [f64; 2], apart: f64) -> String {
    ticks(scale, range, apart).into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" | ")
}

fn text(object: Object, glyphs: Glyphs, [columns, rows]: [u32; 2]) -> String {
    let (across, up) = glyphs.cell_pixels();
    let view = View::new(columns * across, rows * up).for_cells(glyphs).on_terminal(false, None);
    Grid::from_frame(&Scene::new().object(object).render(&view).unwrap(), glyphs, ColorMode::None).to_text()
}

#[test]
fn ticks_are_round_and_written_alike() {
    // 2024-01-31, a Wednesday.
    const START: f64 = 1_706_659_200.0;
    for (scale, range, apart, expected) in [
        (Scale::Linear, [-0.25, 0.61], 0.15, "-0.2 | 0 | 0.2 | 0.4 | 0.6"),
        (Scale::Linear, [0.0, 1.6e6], 4e5, "0 | 0.5M | 1.0M | 1.5M"),
        (Scale::Linear, [1e-6, 7e-5], 2e-5, "2e-5 | 4e-5 | 6e-5"),
        (Scale::Whole, [2019.5, 2022.0], 0.2, "2020 | 2021 | 2022"),
        (Scale::Whole, [612_340.0, 612_351.0], 4.0, "612340 | 612345 | 612350"),
        (Scale::Log, [-2.2, 4.0], 1.5, "0.01 | 1 | 100 | 10k"),
        (Scale::Log, [-0.5, 0.8], 0.2, "0.5 | 1 | 2 | 5"),
        (Scale::Log, [-9.0, 0.0], 3.0, "1e-9 | 1e-6 | 1e-3 | 1"),
        (Scale::Date, [START - 7200.0, START + 7300.0], 7000.0, "22:00 | Jan 31 | 02:00"),
        (Scale::Date, [START, START + 20.0 * DAY], 5.0 * DAY, "Feb 5 | Feb 12 | Feb 19"),
        (Scale::Date, [START - 130.0 * DAY, START + 70.0 * DAY], 80.0 * DAY, "Oct | 2024 | Apr"),
        (Scale::Time, [59.4, 60.6], 0.4, "00:00:59.5 | 00:01:00.0 | 00:01:00.5"),
    ] {
        assert_eq!(labels(scale, range, apart), expected);
    }
    assert_eq!(value_text(Scale::Date, START + 61.0, 4), "2024-01-31 00:01:01");
    assert_eq!([0.1 + 0.2, 123_456.7, 1.5e-9].map(|it| value_text(Scale::Linear, it, 4)), ["0.3", "123457", "1.5e-9"]);
    assert_eq!([870.25, -1234.5, 1.0005].map(|it| value_text(Scale::Linear, it, 4)), ["870.3", "-1235", "1.001"]);
}

#[test]
fn every_label_says_where_its_tick_is() {
    let mut random = noise(1);
    for _ in 0..2000 {
        let size = libm::pow(10.0, 40.0 * random() - 20.0);
        let (low, span) = ((random() - 0.5) * size, size * libm::pow(10.0, -8.0 * random()));
        let found = ticks(Scale::Linear, [low, low + span], span / 6.0);
        assert!((2..=7).contains(&found.len()), "{low} + {span}: {found:?}");
        for tick in found {
            let said = [("k", "e3"), ("M", "e6"), ("B", "e9"), ("T", "e12")]
                .iter()
                .fold(tick.label.clone(), |it, (a, b)| it.replace(a, b));
            assert!((said.parse::<f64>().unwrap() - tick.at).abs() < span * 1e-5, "{tick:?}");
        }
    }
}

#[test]
fn a_line_keeps_the_least_and_greatest_value_of_each_column() {
    let mut random = noise(2);
    for case in 0..20 {
        let mut ys: Vec<f64> = (0..30_000).map(|_| if random() < 0.02 { f64::NAN } else { random() }).collect();
        (0..9).for_each(|_| ys[(random() * 30_000.0) as usize] = 40.0 * (random() - 0.5));
        let plot = Plot::new().y("y", ys.clone());
        let object =
            Object::plot(if case % 2 == 0 { plot } else { plot.x_range(random() * 9000.0, 1e4 + random() * 2e4) });
        let chart = Chart::new(object.as_plot().unwrap(), Medium::Cells, DVec2::new(40.0, 20.0));
        let mut reached = [[f64::MAX, f64::MIN]; 80];
        chart.visit_segments(&chart.data.series[0], 2.0, |ends| {
            for end in ends {
                let column = &mut reached[(end.x * 2.0) as usize];
                *column = [column[0].min(end.y), column[1].max(end.y)];
            }
        });
        let rows =
            (1..).zip(ys).map(|(x, y)| DVec2::new(f64::from(x), y)).filter(|it| chart.x.holds(it.x) && !it.is_nan());
        for place in rows.map(|row| chart.place(row)) {
            let [top, bottom] = reached[(place.x * 2.0) as usize];
            assert!(top - 1e-9 <= place.y && place.y <= bottom + 1e-9, "case {case} loses {place}");
        }
    }
}

#[test]
fn a_spike_of_one_row_is_seen_and_read_off() {
    let values = || (0..200_000).map(|row| if row == 123_456 { 9.0 } else { f64::from(row % 2) });
    for kind in [PlotKind::Line, PlotKind::Scatter, PlotKind::Bar] {
        let object = Object::plot(Plot::new().y("y", values()).kind(kind)).color(Color::hex(0xff_0000));
        let cells = text(object.clone(), Glyphs::Half, [80, 24]);
        let has_mark = |line: &str| line.chars().any(|it| matches!(it, '⠁'..='⣿' | '▁'..='█'));
        assert!(cells.lines().take(6).any(has_mark), "{cells}");
        let picture = Scene::new().object(object.clone()).render(&View::new(400, 300)).unwrap();
        assert!(picture.pixels()[..400 * 60].iter().any(|&[r, g, _]| r > 100 && g < 50), "{kind:?}");

        let chart = Chart::new(object.as_plot().unwrap(), Medium::Cells, DVec2::new(80.0, 24.0));
        let mut steps =
            std::iter::successors(chart.cursor_at_end(false), |&it| chart.cursor_beside(it, 1, 1.0)).take(80);
        assert!(steps.any(|cursor| cursor == PlotCursor::Row(123_456)));
        let top = chart.place(DVec2::new(123_457.0, 9.0)).floor() + 0.5;
        assert_eq!(chart.cursor_near(top, 0.5), Some(PlotCursor::Row(123_456)));
    }
}

#[test]
fn a_gap_breaks_the_line_and_a_lone_value_is_a_dot() {
    let object = Object::plot(Plot::new().y("y", [1.0, 1.0, f64::NAN, 1.0, f64::INFINITY, 1.0, 1.0]));
    let cells = text(object, Glyphs::Ascii, [13, 1]);
    assert_eq!(cells, "***   *   ***\n");
}

#[test]
fn a_histogram_counts_every_value_in_its_bin() {
    let tenths = (0..1000).map(|n| f64::from(n % 31) / 10.0);
    let object = Object::plot(Plot::new().y("y", tenths).kind(PlotKind::Histogram));
    let chart = Chart::new(object.as_plot().unwrap(), Medium::Cells, DVec2::new(80.0, 24.0));
    let bins = chart.bins.unwrap();
    let each = (bins.width * 10.0).round() as usize;
    let expected: Vec<_> =
        (0..=30 / each).map(|bin| (0..1000).filter(|n| n % 31 / each == bin).count() as u32).collect();
    assert_eq!(bins.counts, [expected]);
}

#[test]
fn a_panned_histogram_counts_what_a_look_at_every_row_does() {
    let mut random = noise(5);
    let values: Vec<f64> = (0..5000).map(|_| if random() < 0.1 { f64::NAN } else { 9.0 * random() - 4.0 }).collect();
    let mut object = Object::plot(Plot::new().y("y", values.clone()).kind(PlotKind::Histogram));
    for _ in 0..50 {
        let low = 12.0 * random() - 6.0;
        object.as_plot_mut().unwrap().view.ranges[0] = Some([low, low + 4.0 * random()]);
        let bins = Chart::new(object.as_plot().unwrap(), Medium::Cells, DVec2::new(80.0, 24.0)).bins.unwrap();
        for (bin, &count) in bins.counts[0].iter().enumerate() {
            let [start, end] = bins.edges(bin);
            assert_eq!(count as usize, values.iter().filter(|value| (start..end).contains(value)).count());
        }
    }
}

#[test]
fn a_series_that_is_logged_now_and_then_is_one_line() {
    let every = |rows: u32| Plot::new().y("y", (0..=600).map(|row| if row % rows == 0 { 1.0 } else { f64::NAN }));
    for rows in [100, 300] {
        assert_eq!(text(Object::plot(every(rows)), Glyphs::Ascii, [13, 1]), "*************\n");
    }
}

#[test]
fn bars_are_as_long_as_their_values() {
    let plot = Plot::new().categories("fruit", ["Apples and pears", "Figs", "Plums"]).y("kg", [40, 10, 20]);
    let cells = text(Object::plot(plot.y_range(0.0, 44.0)), Glyphs::Half, [52, 12]);
    let length = |name| cells.lines().find(|line| line.contains(name)).unwrap().matches('█').count();
    // 33 columns hold 44 kg.
    assert_eq!(["Apples", "Figs", "Plums"].map(length), [30, 7, 15], "{cells}");
}

#[test]
fn in_cells_each_tick_is_on_a_row_of_its_own_and_evenly_apart() {
    let mut random = noise(3);
    for _ in 0..300 {
        let (low, high) = (random() * 10.0 - 5.0, 5.0 + random() * 40.0);
        let object = Object::plot(Plot::new().y("y", [low, high]));
        let chart = Chart::new(object.as_plot().unwrap(), Medium::Cells, DVec2::new(80.0, 22.0));
        assert!(chart.y.holds(low) && chart.y.holds(high) && chart.y.ticks.len() >= 3, "{:?}", chart.y);
        assert!(chart.y.ticks.iter().all(|tick| (chart.y.place(tick.at).fract() - 0.5).abs() < 1e-6), "{:?}", chart.y);
    }
}

#[test]
fn any_values_are_drawn_at_any_size() {
    let (mut random, odd) = (noise(4), [0.0, 1.0, -1.0, 1e-320, 1e308, -1e308, 1e15, 1e15 + 0.125, f64::NAN, 0.1, 7.0]);
    let mut pick = move |count: usize| (random() * count as f64) as usize;
    for _ in 0..1500 {
        let (rows, kind) = (pick(5), PlotKind::NAMES[pick(4)].1);
        let [xs, a, b] = [0; 3].map(|_| (0..rows).map(|_| odd[pick(odd.len())]).collect::<Vec<_>>());
        let plot = match pick(3) {
            0 => Plot::new().x("x", xs),
            1 => Plot::new().dates("x", xs),
            _ => Plot::new().categories("名\x1b", xs.iter().map(|x| format!("\x1b名{x:e}"))),
        };
        let plot = plot.y("a", a).y("b", b).kind(kind).log_x(pick(4) == 0).log_y(pick(4) == 0).title("title");
        let mut object = Object::plot(if pick(4) == 0 { plot.x_range(odd[pick(11)], odd[pick(11)]) } else { plot });
        object.as_plot_mut().unwrap().view.cursor =
            Some([PlotCursor::Row(pick(4)), PlotCursor::Bin(odd[pick(11)])][pick(2)]);
        let (size, glyphs) = ([1 + pick(60) as u32, 1 + pick(20) as u32], Glyphs::NAMES[pick(8)].1);
        let cells = text(object.clone(), glyphs, size);
        assert!(cells.lines().count() == size[1] as usize && !cells.contains('\x1b'), "{cells}");
        Scene::new().object(object).render(&View::new(size[0] * 3, size[1] * 5)).unwrap();
    }
}

#[test]
fn the_builders_mistakes_are_reported() {
    let error = Object::plot(Plot::new().x("x", [1, 2]).y("a", [1]).y_range(0.0, 1.0).log_y(true)).check().unwrap_err();
    let messages: Vec<_> = error.all().map(crate::Error::message).collect();
    assert!(messages[0].ends_with("must lie above 0") && messages[1].ends_with("and x has 2"), "{messages:?}");
}
