//! `matrix`, against the same points multiplied out beforehand.

use std::fmt::Write;

use glam::{DMat3, DMat4, DVec2, DVec3};
use proptest::prelude::*;
use rastr::{Camera, Group, Object, Scene, View};

use crate::support::{draw, grid, lit, point, scene_of, seeded};

fn rows(matrix: DMat4) -> [[f64; 4]; 4] {
    matrix.transpose().to_cols_array_2d()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_matrix_comes_before_the_scale_and_a_parent_after(
        points in [point(-4, 4), point(-4, 4), point(-4, 4)],
        [a, b, c, d, e, f] in prop::array::uniform6(-2..=2),
    ) {
        let group = Group::new().matrix([[0, 1, 16], [1, 0, 12], [0, 0, 1]]);
        let object = Object::polygon(points).matrix([[a, b, c], [d, e, f], [0, 0, 1]]).scale([2, 1, 1]).parent(&group);
        let [a, b, c, d, e, f] = [a, b, c, d, e, f].map(f64::from);
        let moved = points.map(|[x, y]| [d * x + e * y + f + 16.0, 2.0 * (a * x + b * y + c) + 12.0]);
        prop_assert_eq!(draw(&scene_of([object]), 32), draw(&scene_of([Object::polygon(moved)]), 32));
    }

    #[test]
    fn a_projective_matrix_on_the_canvas_draws_what_has_a_positive_w(g in -8..=8, h in -8..=8) {
        let rows = [[9.1, 1.3, 12.2], [-1.7, 8.3, 11.9], [f64::from(g) / 7.0, f64::from(h) / 7.0, 1.0]];
        let square = Object::polygon([[-1, -1], [1, -1], [1, 1], [-1, 1]]).matrix(rows);
        let (pixels, inverse) = (lit(&draw(&scene_of([square]), 32)), DMat3::from_cols_array_2d(&rows).transpose().inverse());
        for (x, y) in grid(32) {
            let own = inverse * DVec3::new(x.into(), y.into(), 1.0);
            let reach = (own.truncate() / own.z).abs().max_element();
            if (reach - 1.0).abs() > 0.01 {
                prop_assert_eq!(pixels.contains(&(x, y)), reach < 1.0 && own.z > 0.0, "at {},{}", x, y);
            }
        }
    }

    #[test]
    fn a_projective_matrix_in_the_world_divides_by_w(g in -3..=3, h in -3..=3, is_orthographic: bool, is_mesh: bool) {
        let mut matrix = DMat4::from_rotation_x(0.4);
        (matrix.x_axis.w, matrix.z_axis.w, matrix.w_axis.w) = (f64::from(g) / 10.0, f64::from(h) / 10.0, 1.25);
        let points = [[-1.0, -1.0, -1.0], [1.0, -0.9, 1.0], [0.1, 1.0, 0.3]];
        let scene = |points: [[f64; 3]; 3], matrix: DMat4| {
            let mut text = String::from("[[polygon]]\npoints = [[-9, -9, 0], [9, -9, 0], [0, 9, 0]]\ncolor = 'black'\n");
            let start = if is_mesh { "[[mesh]]\nshading = 'unlit'\nfaces = [[0, 1, 2]]\nvertices" } else { "[[polygon]]\npoints" };
            write!(text, "{start} = {points:?}\nmatrix = {:?}", rows(matrix)).unwrap();
            let camera = Camera::new().position([0, 0, 3]).near(2.4).far(9);
            text.parse::<Scene>().unwrap().antialias(1).camera(if is_orthographic { camera.orthographic(3) } else { camera })
        };
        let divided = points.map(|point| matrix.project_point3(point.into()).to_array());
        let [own, expected] = [scene(points, matrix), scene(divided, DMat4::IDENTITY)].map(|it| lit(&draw(&it, 48)));
        prop_assert!(expected.len() > 50 && own.symmetric_difference(&expected).count() <= 2);
    }
}

#[test]
fn a_projection_matrix_takes_points_to_clip_space() {
    let points = [DVec3::new(-1.0, -1.0, -2.0), DVec3::new(2.0, -1.0, -5.0), DVec3::new(0.1, 1.3, 1.0)];
    let projection = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, -1.25, -2.25], [0.0, 0.0, -1.0, 0.0]];
    let own = Object::clip_space_polygon(points.map(|point| point.extend(1.0).to_array())).matrix(projection);
    let camera = Camera::new().position([0, 0, 0]).target([0, 0, -1]).fov(90).near(1).far(9);
    let seen = scene_of([Object::polygon(points.map(|point| point.to_array()))]).camera(camera).antialias(1);
    let pixels = lit(&draw(&scene_of([own]).centers(rastr::Centers::Half), 32));
    assert!(pixels.len() > 50);
    assert_eq!(pixels, lit(&draw(&seen, 32)));
}

#[test]
fn the_camera_frames_an_object_where_its_matrix_puts_it() {
    let far_off = DVec2::new(40.0, -30.0);
    let picture = |keys: String| draw(&format!("[[mesh]]\nshape = 'cube'\n{keys}").parse().unwrap(), 16);
    let by_matrix = picture(format!("matrix = {:?}", rows(DMat4::from_translation(far_off.extend(0.0)))));
    assert_eq!(by_matrix, picture("translate = [40, -30, 0]".into()));
}

#[test]
fn a_matrix_of_the_wrong_shape_is_refused() {
    let error =
        |keys: &str| format!("[[mesh]]\nshape = 'cube'\n{keys}").parse::<Scene>().unwrap_err().message().to_owned();
    assert!(error("matrix = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]").contains("four rows"));
    assert!(error("matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]").contains("3 rows, but row 1 has 4"));
    let svg = rastr::Svg::from_bytes(b"<svg xmlns='http://www.w3.org/2000/svg'><circle r='9'/></svg>", &[]).unwrap();
    let drawing = Object::svg(&svg).matrix([[1, 0, 0], [0, 1, 0], [1, 0, 1]]);
    assert!(scene_of([drawing]).render(&View::new(8, 8)).unwrap_err().message().contains("last row"));
}
