//! Tables as people save them.

use std::fmt::Write as _;
use std::fs;
use std::io::Write as _;

use super::*;
use crate::load::{FileReader, Loader};
use crate::scene::data::ColumnKind;

fn read(bytes: impl AsRef<[u8]>) -> ReadTable {
    let mut reader = TableReader::default();
    reader.push(bytes.as_ref()).unwrap();
    reader.table(false).unwrap()
}

/// The table as `name: cell cell | name: cell cell`.
fn shown(table: &DataTable) -> String {
    let column = |column: &crate::scene::data::Column| {
        let cell = |row| column.texts.get(row).map_or_else(|| column.values[row].to_string(), str::to_owned);
        format!("{}: {}", column.name, (0..table.rows).map(cell).collect::<Vec<_>>().join(" "))
    };
    table.columns.iter().map(column).collect::<Vec<_>>().join(" | ")
}

#[test]
fn every_dialect_gives_the_same_table() {
    for text in [
        "step,loss\n1,0.5\n2,1234.25\n",
        "step,loss\r\n1,0.5\r\n2,1234.25",
        "step,loss\r1,0.5\r2,1234.25\r",
        "\u{feff}step;loss\n1;0,5\n2;1234,25\n",
        "sep=;\nstep;loss;\n1;0,5;\n2;1.234,25;\n",
        "step\tloss\n1\t0,5\n2\t1\u{a0}234,25\n",
        "step, loss\n1, 5e-1\n2, \"1,234.25\"\n",
        "\"step\",\"loss\"\n\"1\",\"0,5\"\n\"2\",\"1234,25\"\n",
        "step   loss\n   1   0,5\n   2   1234,25\n",
        "step\t\tloss\n1\t\t\t0.5\n2\t1234.25\n",
        "# made by train.py on day 3\n# step loss\n1 0.5\n# resumed\n2 1234.25\n",
        "| step | loss |\n|---|---:|\n| 1 | 0.5 |\n| 2 | 1234.25 |\n",
        "Run 7, second try\n\nstep,loss\n\n1,0.5\n,\n2,1234.25\n\n",
        "Results, March;\nMade, by me;\nstep;loss\n1;0,5\n2;1234,25\n",
        "```csv\nRun,Values\nstep,loss\n-,s\n1,0.5\n2,1234.25\n```\n",
        "Rate,100\nExported,2024-01-31\nstep,loss\n1,0.5\n2,1234.25\n",
        "step,loss\n[s],[dB]\n1,0.5\nstep,loss\n2,1234.25\n",
    ] {
        let read = read(text);
        assert_eq!((shown(&read.table).as_str(), read.warnings), ("step: 1 2 | loss: 0.5 1234.25", vec![]), "{text}");
    }
}

#[test]
fn columns_are_named_and_typed() {
    for (text, expected) in [
        ("1,5\n2,6\n", "column 1: 1 2 | column 2: 5 6"),
        ("loss\n0,5\n0,25\n", "loss: 0.5 0.25"),
        ("A title\nwait time\n3\n4\n", "wait time: 3 4"),
        ("# Source: lab\ntime\t°C\n1\t2\n", "time: 1 | °C: 2"),
        ("3\n4\n", "column 1: 3 4"),
        (",a,a\n0,1,2\n", "column 1: 0 | a: 1 | a 3: 2"),
        ("a,a,a 2\n0,1,2\n", "a: 0 | a 2: 1 | a 2 3: 2"),
        ("lap,n\n1:23.5,1\n1:23,2\n1:23:04.5,3\n", "lap: 83.5 4980 4984.5 | n: 1 2 3"),
        ("\"a\" \"b\"\n\"r\" 1 2\n", "column 1: r | a: 1 | b: 2"),
        ("land,2023,2024\nPeru,1,2\nChad,3,4\n", "land: Peru Chad | 2023: 1 3 | 2024: 2 4"),
        ("a,b\n\"x, \"\"y\"\"\nz\",1\n5\" nail,2\n#3\x1b,3\n", "a: x, \"y\" z 5\" nail #3\u{fffd} | b: 1 2 3"),
        ("a,b\n1,\n2,nan\n3,N/A\n4,#DIV/0!\n5\n6,-inf\n7,1\n", "a: 1 2 3 4 5 6 7 | b: NaN NaN NaN NaN NaN NaN 1"),
        ("a;b\n$1,200.50;12 %\n(30);\u{2212}4\n", "a: 1200.5 -30 | b: 12 -4"),
        ("a;b\n1.234;0,5\n12;1,234\n", "a: 1234 12 | b: 0.5 1.234"),
        ("a,b\n１２,－３．５\n￥１，２００．５,4\n", "a: 12 1200.5 | b: -3.5 4"),
        ("a;b\n1.234;5\n", "a: 1.234 | b: 5"),
        ("step,loss\n", "step:  | loss: "),
        ("", ""),
    ] {
        let read = read(text);
        assert_eq!((shown(&read.table).as_str(), read.warnings), (expected, vec![]), "{text}");
    }
}

#[test]
fn dates_are_seconds_since_1970() {
    // `date -u -d 2024-01-31 +%s`
    const DAY: f64 = 1_706_659_200.0;
    for (cell, seconds) in [
        ("2024-01-31", 0.0),
        ("2024/1/31 1:02", 3720.0),
        ("2024-01-31T01:02:03.5Z", 3723.5),
        ("2024-01-31T01:02.5", 3750.0),
        ("31.01.2024", 0.0),
        ("31/01/24", 0.0),
        ("1/31/2024 1:00:00 PM", 46_800.0),
        ("Jan 31, 2024", 0.0),
        ("Wed, 31 January 2024 12:00 AM", 0.0),
        ("31-Jan-24", 0.0),
        ("2024-02", 86_400.0),
        ("1706659201", 1.0),
    ] {
        let column = read(format!("time;n\n{cell};1\n")).table.columns.remove(0);
        assert_eq!((column.kind, column.values[0] - DAY), (ColumnKind::Date, seconds), "{cell}");
    }
    let steps = |text: &str| {
        let read = read(text);
        (read.table.columns[0].values.windows(2).map(|it| it[1] - it[0]).collect::<Vec<_>>(), read.warnings.len())
    };
    assert_eq!(steps("d\n11/01/2024\n12/01/2024\n13/01/2024\n"), (vec![86_400.0; 2], 0));
    assert_eq!(steps("d\n01/11/2024\n01/12/2024\n"), (vec![86_400.0], 1));
    assert_eq!(steps("d\n2024-03-31T01:30+01:00\n2024-03-31T03:30+02:00\n"), (vec![3600.0], 0));
    assert_eq!(steps("d\n9:59:30\n10:00:00\n"), (vec![30.0], 0));
}

#[test]
fn what_is_left_out_or_guessed_is_named_with_its_line() {
    let read = read("Title\r\n\r\na,b\r\n1,2\r\n2,oops\r\n3,4,5\r\n4,\"1,234\"\r\n5,x\r\n6,1\r\nThe end\r\n");
    assert_eq!(shown(&read.table), "a: 1 2 3 4 5 6 | b: 2 NaN 4 1234 NaN 1");
    assert_eq!(read.warnings.iter().map(Error::line).collect::<Vec<_>>(), [Some(5), Some(6), Some(10), None]);
    assert!(read.warnings[0].to_string().contains("1 more row like it)\n --> input:5:3\n5 | 2,oops"));
    let error = read.table.column("c").unwrap_err();
    assert_eq!(error.to_string(), "there is no column `c`\nhint: the columns: a, b");
    assert_eq!(["B", "2"].map(|name| read.table.column(name).unwrap().name.as_str()), ["b"; 2]);
}

#[test]
fn pieces_of_any_length_and_encoding_give_the_same_table() {
    let mut text = "Größe 𝄞\r\nn;\"v\r\nw\";late\r\n".to_owned();
    (0..9000).for_each(|n| write!(text, "{n};{},5;{}\r\n", n * 7, if n > 8000 { "\"é\n𝄞\"" } else { "" }).unwrap());
    let whole = read(&text).table;
    assert_eq!((whole.rows, whole.columns[1].values[8999]), (9000, 62_993.5));
    assert_eq!(whole.columns[2].texts.get(8999), Some("é 𝄞"));
    let utf_16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, length) in [(text.as_bytes(), 1), (text.as_bytes(), 4099), (&utf_16, 3)] {
        let mut reader = TableReader::default();
        bytes.chunks(length).for_each(|piece| reader.push(piece).unwrap());
        assert!(shown(&reader.table(true).unwrap().table) == shown(&whole), "pieces of {length}");
    }
}

#[test]
fn a_file_is_followed_as_it_grows_shrinks_and_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut file) = (folder.path().join("log.csv"), TableFile::default());
    let append = |text: &str| fs::File::options().append(true).open(&path).unwrap().write_all(text.as_bytes()).unwrap();
    let mut now = || file.read(&path, &mut FileReader::default()).map(|it| (shown(&it.table), it.is_waiting)).unwrap();
    fs::write(&path, "a,b\n1,2\n3").unwrap();
    assert_eq!(now(), ("a: 1 | b: 2".into(), true));
    append(",4");
    assert_eq!(now(), ("a: 1 | b: 2".into(), true));
    append("5\n");
    assert_eq!(now(), ("a: 1 3 | b: 2 45".into(), false));
    fs::write(&path, "c\n7").unwrap();
    assert_eq!(now(), ("c: 7".into(), false));
    fs::write(&path, "d,e\n8,9\n10,11\n").unwrap();
    assert_eq!(now(), ("d: 8 10 | e: 9 11".into(), false));
}

#[test]
fn a_row_that_is_cut_at_the_end_of_a_buffer_waits_from_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("log.csv"), format!("a,bb\n{}", "1,0.125\n".repeat(2000)));
    for (length, rows, is_waiting) in [(8192, 1023, true), (8193, 1024, false)] {
        fs::write(&path, &text[..length]).unwrap();
        let read = TableFile::default().read(&path, &mut FileReader::default()).unwrap();
        assert_eq!((read.table.rows, read.is_waiting), (rows, is_waiting));
    }
}

#[test]
fn only_the_new_end_of_a_file_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut file, row) = (folder.path().join("log.csv"), TableFile::default(), "1,2\n".repeat(50_000));
    fs::write(&path, format!("a,b\n{row}1,2\n{row}")).unwrap();
    file.read(&path, &mut FileReader::default()).unwrap();
    // A reader that started again would see the 9.
    fs::write(&path, format!("a,b\n{row}1,9\n{row}3,4\n")).unwrap();
    let table = file.read(&path, &mut FileReader::default()).unwrap().table;
    assert_eq!((table.rows, table.columns[1].values[50_000], table.columns[1].values[100_001]), (100_002, 2.0, 4.0));
}

#[test]
fn a_scene_watches_its_tables_and_locates_a_missing_one() {
    let folder = tempfile::tempdir().unwrap();
    let (scene, mut loader) = (folder.path().join("a.toml"), Loader::default());
    fs::write(&scene, "[data]\nlog = 'log.csv'\n").unwrap();
    assert_eq!(loader.load(&scene).unwrap_err().line(), Some(2));
    assert!(loader.used().contains(&folder.path().join("log.csv")));
    fs::write(folder.path().join("log.csv"), "a,b\n1,2\n2,x\n3,4\n").unwrap();
    assert_eq!(loader.load(&scene).unwrap().scene.warnings()[0].line(), Some(3));
}

#[test]
fn other_files_are_refused() {
    let fails = |bytes: &[u8]| {
        let mut reader = TableReader::default();
        reader.push(bytes).and_then(|()| reader.table(false)).unwrap_err().to_string()
    };
    assert!(fails(b"PK\x03\x04 a workbook").contains("not a table in plain text"));
    assert!(fails("1,".repeat(limits::TABLE_COLUMNS + 1).as_bytes()).contains("columns, over the limit"));
    assert!(fails(&vec![b'a'; limits::TABLE_ROW_BYTES + 1]).contains("a row is longer"));
}

#[cfg(feature = "cli")]
#[test]
fn damaged_tables_never_panic_or_depend_on_their_pieces() {
    const MARKS: &[u8] = b"\",;\t |\n\r#-.:/0719eT+(%\xff\xc2\x1b\0";
    let sound =
        b"A title\nwhen;\"a;b\";c\n2024-01-31T10:00+01:00;1.234,5;x\n01/02/24 3:00 PM;(2);\"y\n\"\"z\"\n# end\n";
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut bytes = sound.to_vec();
        for _ in 0..random.usize(1..12) {
            let at = random.usize(..bytes.len());
            bytes.splice(at..(at + random.usize(..3)).min(bytes.len()), [MARKS[random.usize(..MARKS.len())]]);
        }
        let mut reader = TableReader::default();
        for piece in bytes.chunks(9) {
            reader.push(piece).and_then(|()| reader.table(true)).unwrap();
        }
        let whole = read(&bytes);
        assert_eq!(shown(&reader.table(false).unwrap().table), shown(&whole.table));
        assert!(!format!("{}{:?}", shown(&whole.table), whole.warnings).contains(['\x1b', '\r', '\0']));
    }
}
