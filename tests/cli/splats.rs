//! Files of Gaussian splats, opened by themselves.

use std::fs;

use crate::support::{Folder, Run, in_project};

fn with_splats() -> Folder {
    let folder = Folder::with(&[]);
    for name in ["a.ply", "4.spz", "3.sog"] {
        fs::copy(in_project("src/load/model/tests/splats").join(name), folder.path(name)).unwrap();
    }
    folder
}

/// A text file with a red splat at y = -1, and a blue one of this size at y = 1.
fn pair(log_size: f64) -> String {
    let names = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3".split(' ');
    let properties = names.map(|name| format!("property float {name}\n")).collect::<Vec<_>>().concat();
    let rows = format!("0 -1 0 2 -2 -2 9 -1 -1 -1 1 0 0 0\n0 1 0 -2 -2 2 9 {log_size} {log_size} {log_size} 1 0 0 0\n");
    format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n{rows}")
}

/// The mean column and row of the red pixels in each picture.
fn red_at(run: &Run) -> Vec<[u32; 2]> {
    let mean = |image: &image::RgbImage| {
        let red: Vec<_> = image.enumerate_pixels().filter(|it| it.2[0] > 150).map(|it| [it.0, it.1]).collect();
        [0, 1].map(|axis| red.iter().map(|it| it[axis]).sum::<u32>() / red.len() as u32)
    };
    run.images().iter().map(mean).collect()
}

#[test]
fn each_format_opens_as_the_same_picture() {
    let folder = with_splats();
    let picture = |name: &str| folder.rastr(&format!("render {name} --pixels 60x40 --format ppm")).succeeds().bytes;
    for name in ["4.spz", "3.sog"] {
        let error: usize = picture(name).iter().zip(picture("a.ply")).map(|(a, b)| usize::from(a.abs_diff(b))).sum();
        assert!(error < 60 * 40 * 3, "{name}: {error}");
        let facts = &folder.rastr(&format!("info {name} --json")).succeeds().records()[0];
        assert_eq!([&facts["splats"], &facts["degree"]], [24, 3]);
    }
}

#[test]
fn y_points_down_unless_the_user_or_the_file_says_otherwise() {
    let folder = Folder::with(&[
        ("a.ply", &pair(-1.0)),
        ("z.ply", &pair(-1.0).replace("element", "comment Vertical Axis: z\nelement")),
    ]);
    let row = |arguments: &str| red_at(&folder.rastr(&format!("render {arguments} --pixels 40x40 --format ppm")))[0][1];
    assert!(row("a.ply") < 15 && row("a.ply --up y") > 25 && row("z.ply --up -y") < 15);
    assert_eq!(row("z.ply"), row("a.ply --up z"));
}

#[test]
fn the_steps_of_a_run_are_seen_through_its_cameras() {
    let camera = |x: i32| {
        format!(
            r#"{{"width": 40, "height": 40, "fx": 40, "fy": 40, "position": [{x}, 0, -4], "rotation": [[1,0,0],[0,1,0],[0,0,1]]}}"#
        )
    };
    let folder = Folder::with(&[
        ("run/cameras.json", &format!("[{}, {}]", camera(0), camera(1))),
        ("run/input.ply", "not a step"),
        ("run/point_cloud/iteration_7000/point_cloud.ply", &pair(-3.0)),
        ("run/point_cloud/iteration_30000/point_cloud.ply", &pair(-1.0)),
    ]);
    let red = |view: &str| red_at(&folder.rastr(&format!("render run {view} --pixels 41x41 --format ppm")).succeeds());
    assert_eq!(
        [red(""), red("--view 1")].map(|all| all.iter().map(|it| [it[0], it[1].max(10)]).collect::<Vec<_>>()),
        [[[20, 10]; 2], [[9, 10]; 2]]
    );
}

#[test]
fn a_pixels_trace_names_its_splats_and_a_value_colours_them() {
    let folder = Folder::with(&[("a.ply", &pair(-0.5))]);
    let records = folder.rastr("trace a.ply --pixels 9x9 --aa 1 --view top --pixel 4,4 --json").succeeds().records();
    let weights: Vec<_> =
        records.iter().filter_map(|it| Some((it["splat"].as_u64()?, it["weight"].as_f64()?))).collect();
    assert!(matches!(weights[..], [(0, 0.98..1.0), (1, 0.009..0.011)]), "{weights:?}");
    let by_size = folder.rastr("render a.ply --color-by size --colormap gray --no-legend --pixels 40x40 --format ppm");
    assert!(red_at(&by_size.succeeds())[0][1] > 20);
}

#[test]
fn a_mesh_without_splats_gets_a_warning() {
    let folder = Folder::with(&[("a.toml", "[[mesh]]\nshape = 'cube'\nshading = 'splats'")]);
    assert!(folder.rastr("check a.toml").err.contains("no Gaussian splats"));
}
