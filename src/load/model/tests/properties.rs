//! Properties follow their points and faces through all that a reader drops or splits.

use super::*;

#[test]
fn a_vertex_of_a_ply_knows_its_index_and_its_values() {
    let file = "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty float z\n\
        property float Heat\nelement face 2\nproperty list uchar int vertex_indices\nproperty int Heat\n\
        property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n\
        nan 0 0 10\n0 0 0 11\n9 9 9 12\n1 0 0 13\n0 1 0 14\n3 0 1 3 70 255 0 0\n3 4 1 3 71 0 0 255\n";
    let opened = open("a.ply", file);
    let part = opened.part();
    assert_eq!(part.triangles[0].map(|vertex| part.file_indices.point(vertex as usize)), [4, 1, 3]);
    assert_eq!(part.file_indices.triangles, [1]);
    assert_eq!(opened.property("Heat"), [10.0, 11.0, 12.0, 13.0, 14.0]);
    assert_eq!(opened.property("cell_Heat"), [70.0, 71.0]);
    assert_eq!(opened.mesh.properties().len(), 2);
}

#[test]
fn the_rows_of_a_table_keep_their_numbers_past_a_gap() {
    let opened = open("a.csv", "label,x,y,z,Wall time\na,0,0,0,0.1\nb,,1,1,5\nc,2,2,2,\nd,3,3,3,1700000000.25\n");
    assert_eq!(opened.part().file_indices.vertices, [0, 2, 3]);
    assert_eq!(format!("{:?}", opened.property("Wall time")), "[0.1, NaN, NaN, 1700000000.25]");
    assert_eq!(opened.mesh.properties().len(), 1);
}

#[test]
fn columns_without_names_are_an_intensity_or_are_numbered() {
    assert_eq!(open("a.xyz", "0 0 0 7 255 0 0\n").property("intensity"), [7.0]);
    assert_eq!(open("a.xyz", "0 0 0 7 -8\n").property("column 5"), [-8.0]);
    assert!(open("a.xyz", "0 0 0 255 0 0\n").mesh.properties().is_empty());
}

#[test]
fn a_large_binary_cloud_is_read_as_its_text_is() {
    for alpha in [0, 1, 200] {
        let header = |format: &str| {
            let colors = ["red", "green", "blue", "alpha"].map(|name| format!("property uchar {name}\n")).concat();
            format!(
                "ply\nformat {format} 1.0\nelement vertex 70000\nproperty int x\nproperty short y\n{colors}property short a_b\nend_header\n"
            )
        };
        let (mut text, mut binary) = (header("ascii").into_bytes(), header("binary_big_endian").into_bytes());
        for x in 9_000_000..9_070_000i32 {
            let (y, red, alpha) = ((x % 700 - 9) as i16, x as u8, (x % 2) as u8 * alpha);
            text.extend(format!("{x} {y} {red} 7 0 {alpha} {}\n", -y).bytes());
            binary.extend([&x.to_be_bytes()[..], &y.to_be_bytes(), &[red, 7, 0, alpha], &(-y).to_be_bytes()].concat());
        }
        let read = |file| {
            let opened = open("a.ply", file);
            (opened.positions(), opened.part().byte_colors.clone(), opened.property("a_b"))
        };
        assert!(read(text) == read(binary));
    }
}
