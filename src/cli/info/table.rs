//! `rastr info FOLDER`: a row for each file, printed as soon as it is known.

use std::io::{self, Write};

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{comma_separated, nonzero_counts, number};
use crate::viewer::Input;

const HEADINGS: [&str; 6] = ["file", "kind", "triangles", "points", "size", "notes"];

pub(super) struct InfoTable {
    name_width: usize,
}

impl InfoTable {
    /// Prints the headings of a table of these files.
    pub fn begin(inputs: &[Input], out: &mut impl Write) -> io::Result<Self> {
        let widths = inputs.iter().map(|input| input.title().width());
        let table = Self { name_width: widths.fold(HEADINGS[0].len(), usize::max) };
        table.write(HEADINGS, out).map(|()| table)
    }

    /// Prints the row of a file that has these facts, or none since it cannot be read.
    pub fn row(&self, input: &Input, facts: Option<&Value>, out: &mut impl Write) -> io::Result<()> {
        let Some(facts) = facts else { return self.write([&input.title(), "error", "", "", "", ""], out) };
        let amount = |key: &str| facts[key].as_u64().unwrap_or(0) as usize;
        let length = |key: &str| facts[key].as_array().map_or(0, Vec::len);
        let [triangles, points] =
            ["triangles", "points"].map(|key| if amount(key) > 0 { amount(key).to_string() } else { "-".into() });
        let sides = facts["size"].as_array().into_iter().flatten().filter_map(Value::as_f64);
        let size =
            sides.map(|side| number(side, if side < 1e3 { 3 } else { 6 }).to_string()).collect::<Vec<_>>().join(" × ");
        let closed = match facts["watertight"].as_bool().filter(|_| amount("triangles") > 0) {
            Some(true) => "closed",
            Some(false) => "open",
            None => "",
        };
        let contents = [
            (amount("lines"), "line"),
            (length("objects"), "object"),
            (amount("paths"), "path"),
            (amount("rows"), "row"),
        ];
        let properties = facts["properties"].as_object().into_iter().flat_map(|it| it.keys().cloned());
        let notes = comma_separated([closed.into(), nonzero_counts(contents)].into_iter().chain(properties));
        let (kind, size) = (facts["kind"].as_str().unwrap_or_default(), if size.is_empty() { "-" } else { &size });
        self.write([&input.title(), kind, &triangles, &points, size, &notes], out)
    }

    fn write(&self, [name, kind, triangles, points, size, notes]: [&str; 6], out: &mut impl Write) -> io::Result<()> {
        let padding = " ".repeat(self.name_width.saturating_sub(name.width()));
        let line = format!("{name}{padding}  {kind:7}  {triangles:>9}  {points:>8}  {size:21}  {notes}");
        writeln!(out, "{}", line.trim_end())?;
        out.flush()
    }
}
