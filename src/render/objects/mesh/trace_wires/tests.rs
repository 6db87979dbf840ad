//! The traces of wires, against the frame and against worked cases.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use glam::{DVec2, DVec3, Vec3};

use crate::scene::Named;
use crate::scene::mesh::Part;
use crate::trace::{IdealShape, Plane, Plot, Step};
use crate::{Camera, LineAlgorithm, Mesh, Object, Scene, Shading, Shape, View};

const SIDE: i32 = 40;

fn view() -> View {
    View::new(SIDE as u32, SIDE as u32)
}

fn mesh_of(parts: Vec<Part>) -> Object {
    Object::mesh(Mesh::from_parts(DVec3::ZERO, parts))
}

/// A scene in which whole x and y are the centres of pixels, and z is seen from 9 to -11.
fn head_on(object: Object) -> Scene {
    let middle = f64::from(SIDE - 1) / 2.0;
    let camera = Camera::new().position([middle, middle, 10.0]).target([middle, middle, 0.0]);
    Scene::new().antialias(1).camera(camera.orthographic(SIDE).near(1).far(21)).object(object)
}

fn part(positions: &[[f32; 3]]) -> Part {
    Part { positions: positions.iter().copied().map(Vec3::from).collect(), ..Part::default() }
}

/// Enough points for many clusters, out of the file's order. Some lie beyond each plane of `in_perspective`.
fn scattered() -> Part {
    let fraction = |index: u32, step: f64| (f64::from(index) * step).fract() as f32;
    let position = |index| Vec3::from([0.819_172_5, 0.671_043_6, 0.549_700_5].map(|step| fraction(index, step)));
    Part { positions: (0..1500).map(|index| position(index) * 6.0 - 3.0).collect(), ..Part::default() }
}

fn in_perspective(object: Object) -> Scene {
    Scene::new().antialias(1).camera(Camera::new().position([0.0, 0.0, 2.5]).near(1).far(4)).object(object)
}

/// Scenes in which nothing hides a wire.
fn each_kind() -> Vec<Scene> {
    let lines = || mesh_of(vec![Part { lines: (0..30).map(|first| [first, first + 1]).collect(), ..scattered() }]);
    let corners = [[-3.3, 2.1, 0.0], [30.7, 8.2, 0.0], [44.0, 35.4, 0.0], [9.6, 27.3, 0.0]];
    let sheet = mesh_of(vec![Part { triangles: vec![[0, 1, 2], [0, 2, 3]], ..part(&corners) }]);
    let torus = Object::mesh(Mesh::shape(Shape::Torus)).rotate([40, 10, 0]).scale([1.8; 3]);
    let mut scenes = vec![
        in_perspective(mesh_of(vec![Part { points: (0..1500).collect(), ..scattered() }])),
        in_perspective(torus.shading(Shading::Wireframe).opacity(0.5)),
        head_on(sheet.shading(Shading::Wireframe)),
    ];
    let sharp = LineAlgorithm::NAMES.iter().filter(|(_, algorithm)| *algorithm != LineAlgorithm::Wu);
    scenes.extend(sharp.map(|&(_, algorithm)| in_perspective(lines().algorithm(algorithm))));
    scenes
}

fn steps(scene: &Scene, rows: Range<i32>) -> Vec<Step> {
    let mut steps = Vec::new();
    let keep = |step: &Step| {
        steps.push(step.clone());
        ControlFlow::Continue(())
    };
    scene.trace_rows(&view(), 0, rows, keep).unwrap();
    steps
}

fn plots(scene: &Scene, rows: Range<i32>) -> Vec<Plot> {
    steps(scene, rows)
        .into_iter()
        .filter_map(|step| if let Step::Plot(plot) = step { Some(plot) } else { None })
        .collect()
}

fn segments(scene: &Scene) -> Vec<Option<usize>> {
    let mut segments: Vec<_> = plots(scene, 0..SIDE).iter().map(|plot| plot.segment).collect();
    segments.dedup();
    segments
}

#[test]
fn the_plots_are_the_pixels_that_are_lit() {
    for (index, scene) in each_kind().iter().enumerate() {
        let frame = scene.render(&view()).unwrap();
        let all = (0..SIDE).flat_map(|x| (0..SIDE).map(move |y| (x, y)));
        let lit: BTreeSet<_> = all.filter(|&(x, y)| frame.get(x, y) != Some([0; 3])).collect();
        assert!(lit.len() > 50, "scene {index}");
        assert_eq!(
            plots(scene, 0..SIDE).iter().map(|plot| (plot.x, plot.y)).collect::<BTreeSet<_>>(),
            lit,
            "scene {index}"
        );
    }
}

#[test]
fn some_rows_give_their_share_of_the_whole_trace() {
    let without_work = |plot| Plot { work: 0, ..plot };
    for (index, scene) in each_kind().iter().enumerate() {
        let whole: Vec<_> = plots(scene, 0..SIDE).into_iter().map(without_work).collect();
        for rows in (0..SIDE).map(|row| row - 1..row + 2) {
            let expected = whole.iter().filter(|plot| rows.contains(&plot.y)).cloned();
            assert!(plots(scene, rows.clone()).into_iter().map(without_work).eq(expected), "scene {index}, {rows:?}");
        }
    }
}

#[test]
fn a_clouds_points_keep_the_files_numbers() {
    let positions = (0..SIDE * SIDE).map(|index| Vec3::new((index % SIDE) as f32, (index / SIDE) as f32, 0.0));
    let cloud = Part { positions: positions.collect(), points: (0..(SIDE * SIDE) as u32).collect(), ..Part::default() };
    let plots = plots(&head_on(mesh_of(vec![cloud])), 0..SIDE);
    assert_eq!(plots.len(), (SIDE * SIDE) as usize);
    assert!(plots.iter().all(|plot| plot.segment == Some((plot.y * SIDE + plot.x) as usize)));
}

#[test]
fn a_square_is_one_plot_on_each_row_that_it_covers() {
    // It lies at sample (21.75, 41.75), and covers rows 40 to 43.
    let scene = head_on(mesh_of(vec![Part { points: vec![0], ..part(&[[5.0625, 10.0625, 0.0]]) }])).antialias(4);
    for row in 38..46 {
        let plots = plots(&scene, row..row + 1);
        assert_eq!(plots.len(), usize::from((40..44).contains(&row)), "row {row}");
        for Plot { x, y, algorithm, ideal, .. } in plots {
            assert_eq!((x, y, algorithm), (22, 42, "point"));
            assert!(matches!(ideal, IdealShape::Line(line) if line.ends == [DVec2::new(21.75, 41.75); 2]), "{ideal:?}");
        }
    }
}

#[test]
fn wires_are_numbered_across_parts_and_follow_every_face() {
    let square = || part(&[[2.0, 2.0, 0.0], [9.0, 2.0, 0.0], [9.0, 9.0, 0.0], [2.0, 9.0, 0.0]]);
    let object = mesh_of(vec![
        Part { triangles: vec![[0, 1, 2], [0, 2, 3]], lines: vec![[3, 1]], points: vec![2], ..square() },
        Part { triangles: vec![[0, 1, 2]], inner_edges: vec![0b010], points: vec![0], ..square() },
    ]);
    assert_eq!(segments(&head_on(object.clone())), [0, 1, 2].map(Some));
    // Number 6 is the diagonal again, and 10 an inner edge.
    let wireframe = head_on(object.clone().shading(Shading::Wireframe));
    assert_eq!(segments(&wireframe), [3, 4, 5, 7, 8, 0, 1, 9, 11, 2].map(Some));
    for scene in [head_on(object), wireframe] {
        let steps = steps(&scene, 0..SIDE);
        assert!(matches!(steps[0], Step::Scanline(_)) && steps.is_sorted_by_key(|step| matches!(step, Step::Plot(_))));
    }
}

#[test]
fn only_a_wire_that_is_cut_reports_its_clip() {
    let positions = [[2.0, 2.0, 0.0], [8.0, 2.0, 0.0], [8.0, 12.0, 18.0], [-6.0, 2.0, 0.0], [20.0, 20.0, 18.0]];
    let lines = vec![[0, 1], [2, 1], [0, 3], [2, 4]];
    let steps = steps(&head_on(mesh_of(vec![Part { lines, ..part(&positions) }])), 0..SIDE);
    let clips = steps.windows(2).filter_map(|pair| match pair {
        [Step::Clip(clip), Step::Plot(plot)] if plot.segment == clip.segment => {
            Some((clip.segment, clip.outcodes.clone(), clip.cuts.clone()))
        }
        [Step::Clip(clip), _] => panic!("nothing draws what is left of {clip:?}"),
        _ => None,
    });
    let expected = [(Some(1), vec![16, 0], vec![(Plane::Near, 2)]), (Some(2), vec![0, 1], vec![(Plane::Left, 2)])];
    assert_eq!(clips.collect::<Vec<_>>(), expected);
    // The near plane lies half way along the second line.
    let rows = steps
        .iter()
        .filter_map(|step| if let Step::Plot(Plot { segment: Some(1), y, .. }) = step { Some(*y) } else { None });
    assert!(rows.eq(2..=7));
}

#[test]
fn a_listener_that_has_heard_enough_hears_no_more() {
    for scene in each_kind() {
        let mut heard = 0;
        let listen = |step: &Step| {
            heard += usize::from(matches!(step, Step::Plot(_)));
            if heard < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        scene.trace_rows(&view(), 0, 0..SIDE, listen).unwrap();
        assert_eq!(heard, 3);
    }
}

#[test]
fn a_line_numbers_its_segments_and_a_circle_or_a_point_does_not() {
    let of = |object| segments(&Scene::new().object(object));
    assert_eq!(of(Object::line([[-30, 5], [-20, 5], [9, 5], [9, 9]])), [Some(1), Some(2)]);
    assert_eq!(of(Object::point([3, 3])), [None]);
    assert_eq!(of(Object::circle([9, 9], 5).fill(false)), [None]);
}
