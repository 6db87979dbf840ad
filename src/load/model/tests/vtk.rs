//! VTK, legacy and XML.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::facts::MeshFacts;
use crate::load::model::vtk::time_steps;

const HEAD: &str = "# vtk DataFile Version 3.0\n\nASCII\n";

/// Two tetrahedra that share a face. The second is wound the wrong way.
pub(super) const PAIR: &str = "# vtk DataFile Version 3.0\nPOINTS in a title\nASCII\nDATASET UNSTRUCTURED_GRID\n\
    FIELD FieldData 1\nnotes 1 2 string\nfirst\n\nPOINTS 6 float\n9 9 9 0 0 0 1 0 0\n0 1 0 0 0 1 0 0 -1\n\
    METADATA\nCOMPONENT_NAMES\na\n\n\nINFORMATION 0\n\nCELLS 2 10\n4 1 2 3 4\n4 1 2 3 5\nCELL_TYPES 2\n10\n10\n\
    CELL_DATA 2\nVECTORS flow double\n3 4 0 0 0 -1\n\
    POINT_DATA 6\nSCALARS heat%20flux float 1\nLOOKUP_TABLE default\n10 11 12 13 14 nan\n";

/// The area and the volume of a model that must be closed, with all faces turned outwards.
#[track_caller]
fn measures(opened: &Opened) -> [f64; 2] {
    let facts = MeshFacts::of(&opened.mesh);
    assert!(facts.is_sound());
    [facts.area, facts.volume.unwrap()].map(|measure| (measure * 1e4).round() / 1e4)
}

fn cell(kind: u8, points: &str) -> String {
    let count = points.split(' ').count() / 3;
    let indices: Vec<_> = (0..count).map(|index| index.to_string()).collect();
    let (indices, size) = (indices.join(" "), count + 1);
    format!(
        "{HEAD}DATASET UNSTRUCTURED_GRID\nPOINTS {count} float\n{points}\nCELLS 1 {size}\n{count} {indices}\nCELL_TYPES 1\n{kind}\n"
    )
}

#[test]
fn a_volume_is_its_outer_faces_which_know_their_points_and_cells() {
    let opened = open("-", PAIR);
    assert_eq!(measures(&opened), [3.7321, 0.3333]);
    assert_eq!(opened.part().file_indices.vertices, [1, 2, 3, 4, 5]);
    assert_eq!(opened.part().file_indices.triangles, [0, 0, 0, 1, 1, 1]);
    assert_eq!(opened.property("heat flux")[..5], [10.0, 11.0, 12.0, 13.0, 14.0]);
    assert_eq!(["flow", "flow_z"].map(|name| opened.property(name)), [[5.0, 1.0], [0.0, -1.0]]);
}

#[test]
fn each_type_of_volume_has_its_area_and_volume() {
    let (square, wedge) = ("0 0 0 2 0 0 2 2 0 0 2 0", "0 0 0 0 4 0 3 0 0 0 0 2 0 4 2 3 0 2");
    let cube = format!("{square} 0 0 2 2 0 2 2 2 2 0 2 2");
    let edges = "1 0 0 2 1 0 1 2 0 0 1 0 1 0 2 2 1 2 1 2 2 0 1 2 0 0 1 2 0 1 2 2 1 0 2 1";
    for (kind, points, expected) in [
        (11, "0 0 0 2 0 0 0 2 0 2 2 0 0 0 2 2 0 2 0 2 2 2 2 2", [24.0, 8.0]),
        (12, &cube, [24.0, 8.0]),
        (13, wedge, [36.0, 12.0]),
        (14, &format!("{square} 1 1 0.75"), [9.0, 1.0]),
        (15, "0 0 0 3 0 0 3 1 0 0 5 0 0 2 0 0 0 1 3 0 1 3 1 1 0 5 1 0 2 1", [32.0, 9.0]),
        (24, "0 0 0 2 0 0 0 2 0 0 0 2 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 0 1 1", [9.4641, 1.3333]),
        (25, &format!("{cube} {edges}"), [24.0, 8.0]),
    ] {
        assert_eq!(measures(&open("a.vtk", cell(kind, points))), expected, "type {kind}");
    }
    let faces = "CELLS 1 18\n17 4 3 0 2 1 3 0 1 3 3 1 2 3 3 2 0 3";
    let polyhedron = cell(42, "0 0 0 1 0 0 0 1 0 0 0 1").replace("CELLS 1 5\n4 0 1 2 3", faces);
    assert_eq!(measures(&open("a.vtk", polyhedron)), [2.366, 0.1667]);
}

#[test]
fn a_bent_quadrilateral_is_divided_along_its_shorter_diagonal() {
    assert_eq!(open("a.vtk", cell(9, "-3 0 0 0 -1 1 3 0 0 0 1 1")).part().triangles, [[1, 2, 3], [1, 3, 0]]);
}

pub(super) fn grid(sizes: &str, cells: usize) -> String {
    let values = "5 ".repeat(cells);
    format!(
        "{HEAD}DATASET STRUCTURED_POINTS\nDIMENSIONS {sizes}\nORIGIN 1 0 0\nSPACING 1 -2 1\nCELL_DATA {cells}\nSCALARS a int\n{values}"
    )
}

#[test]
fn a_grid_is_a_box_or_a_sheet_or_a_line() {
    let solid = open("a.vtk", grid("4 4 4", 27));
    assert_eq!(measures(&solid), [90.0, 54.0]);
    let drawn: std::collections::BTreeSet<_> = solid.part().file_indices.triangles.iter().copied().collect();
    assert!(drawn.into_iter().eq((0..27).filter(|&cell| cell != 13)));
    assert_eq!(open("a.vtk", grid("3 2 1", 2)).areas(), (0.0, 4.0));
    assert_eq!(open("a.vtk", grid("1 3 1", 2)).positions(), [[1.0, 0.0, 0.0], [1.0, -2.0, 0.0], [1.0, -4.0, 0.0]]);
}

#[test]
fn the_axes_of_a_rectilinear_grid_may_come_in_any_order() {
    let axes = "Z_COORDINATES 1 float 3\nX_COORDINATES 2 float 0 1\nY_COORDINATES 1 float 2";
    let line = open("a.vtk", format!("{HEAD}DATASET RECTILINEAR_GRID\nDIMENSIONS 2 1 1\n{axes}"));
    assert_eq!(line.positions(), [[0.0, 2.0, 3.0], [1.0, 2.0, 3.0]]);
}

const CORNERS: [f32; 9] = [0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 3.0, 0.0];

pub(super) fn binary() -> Vec<u8> {
    [
        &b"# vtk DataFile Version 5.1\nx\nBINARY\nDATASET POLYDATA\nPOINTS 3 float\n"[..],
        &CORNERS.map(f32::to_be_bytes).concat(),
        b"\nPOLYGONS 2 3\nOFFSETS vtktypeint64\n",
        &[0i64, 3].map(i64::to_be_bytes).concat(),
        b"\nCONNECTIVITY vtktypeint32\n",
        &[0i32, 1, 2].map(i32::to_be_bytes).concat(),
        b"\nVERTICES 1 2\n\0\0\0\x01\0\0\0\x02\nPOINT_DATA 3\nCOLOR_SCALARS paint 3\n\n\0\0\xff\0\0\0\0\xff\n",
    ]
    .concat()
}

#[test]
fn binary_polygons_are_numbered_after_vertices() {
    let opened = open("a.vtk", binary());
    assert_eq!(opened.areas(), (6.0, 0.0));
    assert_eq!(
        (&opened.part().file_indices.points[..], &opened.part().file_indices.triangles[..]),
        (&[0][..], &[1][..])
    );
    assert_eq!(colors_of(opened.part()), ["#0a0000", "#ff0000", "#0000ff"]);
}

/// A triangle whose points have these `attributes` and `content`.
pub(super) fn xml(options: &str, attributes: &str, content: &str, appended: &[u8]) -> Vec<u8> {
    let text = format!(
        "<?xml version='1.0'?>\n<VTKFile type='PolyData' {options}><PolyData><Piece NumberOfPoints='3' NumberOfPolys='1'>\n\
        <Points><DataArray type='Float32' NumberOfComponents='3' {attributes}>{content}</DataArray></Points>\n\
        <CellData><DataArray type='Int8' Name='id' format='ascii'>-7</DataArray></CellData><Polys>\n\
        <DataArray type='Int32' Name='connectivity' format='ascii'>0 1 2</DataArray>\n\
        <DataArray type='Int32' Name='offsets' format='ascii'>3</DataArray></Polys></Piece></PolyData>"
    );
    [text.as_bytes(), appended, b"</VTKFile>"].concat()
}

pub(super) fn encodings() -> Vec<Vec<u8>> {
    let data = CORNERS.map(f32::to_le_bytes).concat();
    let zlib = |block: &[u8]| {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(block).unwrap();
        encoder.finish().unwrap()
    };
    let blocks = [zlib(&data[..20]), zlib(&data[20..])];
    let sizes = [2, 20, 16, blocks[0].len() as u32, blocks[1].len() as u32].map(u32::to_le_bytes).concat();
    let append = |how: &str, data: &[u8]| {
        [format!("<AppendedData encoding='{how}'> _..").as_bytes(), data, b"</AppendedData>"].concat()
    };
    let (inline, appended) = ("format='binary'", "format='appended' offset='2'");
    let big_endian = [&36u64.to_be_bytes()[..], &CORNERS.map(f32::to_be_bytes).concat()].concat();
    let lz4 = [&[1u32, 36, 0, 38].map(u32::to_le_bytes).concat()[..], &[0xf0, 21], &data].concat();
    let compressed = STANDARD.encode(sizes) + &STANDARD.encode(blocks.concat());
    vec![
        xml("", "format='ascii'", "0 0 0 4 0 0\n0 3 0", b""),
        xml("", inline, &STANDARD.encode([&[36, 0, 0, 0], &data[..]].concat()), b""),
        xml("", inline, &format!("\n {}{}", STANDARD.encode([36, 0, 0, 0]), STANDARD.encode(&data)), b""),
        xml("header_type='UInt64' byte_order='BigEndian'", appended, "", &append("raw", &big_endian)),
        xml("compressor='vtkZLibDataCompressor'", appended, "", &append("base64", compressed.as_bytes())),
        xml("compressor='vtkLZ4DataCompressor'", appended, "", &append("raw", &lz4)),
    ]
}

#[test]
fn each_encoding_of_xml_gives_the_same_triangle() {
    for file in encodings() {
        let opened = open("-", file);
        assert_eq!((opened.areas(), opened.property("id")), ((6.0, 0.0), vec![-7.0]));
    }
}

#[test]
fn a_collection_gives_its_files_in_order_of_time_and_is_drawn_as_its_last_step() {
    let list = "<VTKFile type='Collection'><Collection><DataSet timestep='10' part='0' file='b.vtp'/>\
        <DataSet timestep='10' part='1' file='out/c.vtk'/><DataSet timestep='2.5' file='a.vtp'/></Collection></VTKFile>";
    let steps = time_steps(list.as_bytes(), Path::new("run/all.pvd")).unwrap();
    let steps: Vec<_> = steps.iter().map(|step| (step.time, &*step.path)).collect();
    assert_eq!(
        steps,
        [(2.5, "run/a.vtp"), (10.0, "run/b.vtp"), (10.0, "run/out/c.vtk")].map(|(t, it)| (t, Path::new(it)))
    );
    let opened = Folder::new()
        .with("all.pvd", list)
        .with("b.vtp", &encodings()[0])
        .with("out/c.vtk", PAIR)
        .open("all.pvd")
        .unwrap();
    assert_eq!(opened.mesh.parts()[1].file_indices.vertices, [4, 5, 6, 7, 8]);
    assert_eq!(format!("{:?}", opened.property("flow")), "[NaN, 5.0, 1.0]");
}

#[test]
fn what_is_lacking_or_false_is_named() {
    assert_refused("a.vtk", cell(41, "0 0 0 1 0 0 0 1 0 0 0 1"), "cannot draw 1 cell of type 41 (convex point set)");
    assert!(open("a.vtk", PAIR.replace("10\n10\n", "10\n99\n")).warnings[0].contains("1 cell of type 99"));
    assert_refused("a.vtk", cell(12, "0 0 0"), "cell 0, of type 12, has 1 of the 8 points");
    assert_refused("a.vtk", PAIR.replace("3 5\n", "3 6\n"), "point 6, which is out of range");
    assert_refused("a.vtk", PAIR.replace("POINTS 6", "POINTS 99999999999"), "more than the file holds");
    assert_refused("a.vtk", grid("4000 4000 4000", 2), "`a` has 2 values");
    assert_refused("a.vtk", &PAIR[..PAIR.find("CELL_TYPES").unwrap()], "2 cells, but 0 cell types");
    assert_refused("a.vtp", replaced(&encodings()[5], "LZ4", "LZMA"), "`vtkLZMADataCompressor` is not supported");
    assert_refused("a.vtp", xml("", "format='binary'", "////fw==AAAA", b""), "more than the file holds");
    assert_refused("a.vtp", xml("", "format='ascii'", "0 0 0", b""), "claims 3 points");
    assert_refused("a.vtu", "<VTKFile type='HyperTreeGrid'/>", "`HyperTreeGrid` is not supported");
}
