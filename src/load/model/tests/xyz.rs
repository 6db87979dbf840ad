use glam::{DVec3, Vec3, dvec3};

use super::{Opened, assert_refused, colors_of, open};

pub(super) const SCANS: &str = "\
# a café
2
1.5 -2 3 -900 255 0 0
4 5.25 6 100 0 255 0
1
7 8 9 2000 0 51 255
";

fn points(model: &Opened) -> Vec<DVec3> {
    let part = model.part();
    part.points.iter().map(|&point| part.positions[point as usize].as_dvec3() + model.mesh.origin()).collect()
}

#[test]
fn any_usual_separator_and_header_is_read() {
    for file in [
        "1.5 -2 3\n4 5.25 6",
        "  1.5\t\t-2   3 \n\n4\t5.25\t6\t\n",
        "1.5,-2,3\n4, 5.25, 6,\n,,\n",
        "1,5;-2;3\n4;5,25;6",
        "1,5 -2 3\n4\t5,25\t6",
        "1.5|\u{2212}2|3\n4|5.25|6",
        "\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"6\"",
        "//X,Y,Z\n2\n1.5,-2,3\n4,5.25,6",
        "Survey of 2024\n\nX (m);Y (m);Z (m)\n1.5;-2;3\nX (m);Y (m);Z (m)\n4;5.25;6",
        "id,z,note,x,y\n1,3,\"a, b\",1.5,-2\n2,6,,4,5.25",
        "Point name\tx\ty\tz\nnorth wall\t1.5\t-2\t3\ndoor\t4\t5.25\t6",
        "# Columns: x y z\n1.5 -2 3 9\n4 5.25 6 9",
        "# x y z of each point\nP1 1.5 -2 3 # first\n% more\nP2 4 5.25 6",
    ] {
        let model = open("a.xyz", file);
        assert_eq!(points(&model), [dvec3(1.5, -2.0, 3.0), dvec3(4.0, 5.25, 6.0)], "{file}");
        assert!(model.warnings.is_empty() && model.part().colors.is_empty(), "{file}");
    }
}

#[test]
fn further_columns_are_told_by_their_names_or_their_values() {
    let (colors, normals) = (&["#ff3300", "#0000ff"][..], &[Vec3::new(0.6, 0.8, 0.0), Vec3::Z][..]);
    for (names, first, second, colors, normals) in [
        ("", "255 51 0", "0 0 255", colors, &[][..]),
        ("", "1 0.2 0", "0 0 1", colors, &[]),
        ("", "65535 13107 0", "0 0 65535", colors, &[]),
        ("", "1 0 0", "0 0 1", &["#ff0000", "#0000ff"], &[]),
        ("", "0.6 0.8 0", "0 0 1", &[], normals),
        ("", "17 255 51 0", "90 0 0 255", colors, &[]),
        ("", "255 51 0 255", "0 0 255 255", colors, &[]),
        ("", "255 51 0 0.5", "0 0 255 0.7", colors, &[]),
        ("", "255 51 0 0.6 0.8 0", "0 0 255 0 0 1", colors, normals),
        ("", "0.6 0.8 0 255 51 0", "0 0 1 0 0 255", colors, normals),
        ("", "-2047", "2048", &["#595959", "#ffffff"], &[]),
        ("x y z Blue Green Red class", "0 51 255 3", "255 0 0 7", colors, &[]),
        ("x y z a b c", "255 51 0", "0 0 255", &[], &[]),
    ] {
        let model = open("a.xyz", format!("{names}\n0 0 0 {first}\n1 1 1 {second}"));
        assert_eq!(colors_of(model.part()), colors, "{first}");
        assert_eq!(model.part().normals, normals, "{first}");
    }
}

#[test]
fn pts_has_a_count_before_each_scan() {
    for name in ["a.pts", "scan.txt"] {
        let model = open(name, SCANS);
        assert_eq!(points(&model), [dvec3(1.5, -2.0, 3.0), dvec3(4.0, 5.25, 6.0), dvec3(7.0, 8.0, 9.0)]);
        assert_eq!(colors_of(model.part()), ["#ff0000", "#00ff00", "#0033ff"]);
    }
}

#[test]
fn a_table_is_known_by_its_content() {
    for file in ["sep=;\n1;2;3", "name,x,y,z\ndoor,1,2,3"] {
        assert_eq!(points(&open("a.csv", file)), [dvec3(1.0, 2.0, 3.0)]);
    }
    assert_refused("a.txt", "at = [\n1, 2, 3\n]", "this is not OBJ");
}

#[test]
fn map_coordinates_keep_their_millimetres() {
    let found = points(&open("a.xyz", "512345.678 5432109.876 301.5\n512345.679 5432110.876 301.5"));
    assert!(found[0].abs_diff_eq(dvec3(512_345.678, 5_432_109.876, 301.5), 1e-6), "{found:?}");
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (file, cause, line) in [
        ("1 2 3\n4 five 6", "not a number", 2),
        ("1 2 3x\n4 5 6", "not a number", 1),
        ("1,2,3\n4,five,", "not a number", 2),
        ("1 2 3\n4 5", "too few columns", 2),
        ("1 2\n4 5", "too few columns", 1),
        ("1 2 3\n4", "one number", 2),
        ("x,y,z\n4,,6\nnan,1,2", "every row lacks its x, y or z", 2),
        ("1,2,3\n4,5,6,7", "has 4 columns", 2),
        ("1,234;5.5;6", "has a comma", 1),
        ("3\n1 2 3\n4 5 6", "lacks 1 point", 1),
    ] {
        assert_eq!(assert_refused("a.xyz", file, cause).line(), Some(line), "{file}");
    }
    assert_refused("a.xyz", "x y z\n", "no faces, lines or points");
}

#[test]
fn what_is_doubtful_gets_a_warning() {
    assert!(open("a.xyz", "1 2 3\nEND").warnings[0].contains("without a point are left out: 1"));
    let numbered: Vec<_> = (1..10).map(|id| format!("{id} 0.5 0.25 7\n")).collect();
    assert!(open("a.xyz", numbered.concat()).warnings[0].contains("looks like row numbers"));
}

/// Asserts that the table has the points (1, 2, 3) and (4, 5, 6), and one warning of `gaps` rows from `line` on.
#[track_caller]
fn assert_gaps(file: &str, gaps: usize, line: usize) -> Opened {
    let model = open("a.csv", file);
    assert_eq!(points(&model), [dvec3(1.0, 2.0, 3.0), dvec3(4.0, 5.0, 6.0)], "{file}");
    let [warning] = &model.warnings[..] else { panic!("{file}: {:?}", model.warnings) };
    assert!(warning.contains(&format!("a.csv:{line}:")), "{file}: {warning}");
    assert!(warning.contains(&format!("lack an x, y or z are left out: {gaps}")), "{file}: {warning}");
    model
}

#[test]
fn a_row_that_lacks_a_coordinate_is_left_out_and_counted() {
    for separator in [",", ", ", ";", "|", "\t", " "] {
        for gap in ["", "\"\"", "n/a", "NA", "NaN", "null", "None", "#N/A", "#DIV/0!", "-", "\\N"] {
            if separator == " " && gap.is_empty() {
                continue;
            }
            for row in ["@,8,9", "7,@,9", "7,8,@", "7.5,@,@"] {
                let table = |rows: &str| rows.replace('r', row).replace(',', separator).replace('@', gap);
                assert_gaps(&table("x,y,z\nr\n1,2,3\nr\n4,5,6\nr"), 3, 2);
                assert_gaps(&table("1,2,3\nr\n4,5,6"), 1, 2);
                if gap != "NaN" {
                    assert_gaps(&table("r\n1,2,3\n4,5,6"), 1, 1);
                }
            }
        }
    }
    assert_gaps("x,y,z\n7,,\n1,2,3\n7,,\nn/a,n/a,n/a\n4,5,6", 3, 2);
    assert_gaps("3\n1,2,3\n7,,\n4,5,6", 1, 3);
    assert_gaps("name\tz\tx\ty\nold door\t\t7\t8\nwall\t3\t1\t2\n\t6\t4\t5", 1, 2);
}

#[test]
fn empty_cells_shift_no_column() {
    for file in ["x,y,z,r,g,b\n,8,9,0,255,0\n", ",8,9,0,255,0\n", "x,y,z,r,g,b\n7,,9,0,255,0\n"] {
        for separator in [",", "\t"] {
            let table = |rows: &str| format!("{file}{rows}").replace(',', separator);
            let line = file.lines().count();
            let model = assert_gaps(&table("1,2,3,255,0,0\n4,5,6,,,"), 1, line);
            assert_eq!(colors_of(model.part()), ["#ff0000", "#ffffff"], "{file}");
            let model = assert_gaps(&table("1,2,3,,,\n4,5,6,0,0,255"), 1, line);
            assert_eq!(colors_of(model.part()), ["#ffffff", "#0000ff"], "{file}");
        }
    }
}
