//! A folder as the second operand: each of its files is compared with the first, and gets a row.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::operand::{self, Operand};
use super::{Comparison, DiffArgs, compare, print_json, status, write_picture};
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::base::printable::{printable, printable_path};
use crate::cli::output::hanging;
use crate::cli::search::FolderSearch;
use crate::cli::test::Reporter;
use crate::cli::{CommandResult, ExitStatus, input, output};
use crate::explain::listed;
use crate::load::{self, FileSource};

pub(super) const CSV_HEADER: &str = "file,result,pixels,causes,unexplained,details\n";

/// The width of the table's column of pixels, and the least that is left for its details.
const PIXELS_WIDTH: usize = 7;
const MIN_DETAILS_WIDTH: usize = 36;

type Outcome<'a> = std::result::Result<&'a dyn Comparison, &'a Error>;

pub(super) fn run(args: &DiffArgs, reporter: &Reporter) -> CommandResult<ExitStatus> {
    if args.review || args.original.is_some() {
        return Err(Error::invalid("--review and --as take two files, and no folder").into());
    }
    let is_file = |path: &&PathBuf| ["png", "csv", "json"].iter().any(|it| input::has_extension(path, it));
    if let Some(path) = args.output.as_ref().filter(is_file) {
        let error = Error::invalid("for a folder, -o names a folder for the pictures").in_file(path);
        return Err(error.with_hint("for a table, write `--csv > marks.csv`").into());
    }
    let load =
        |path: &Path| Operand::load(operand::open(path)?.as_ref(), &printable_path(path), args, &FileSource::default());
    let first = load(&args.first)?;
    first.print_warnings();
    let files = files(args, &first)?;
    let relative = |path: &Path| path.strip_prefix(&args.second).unwrap_or(path).to_owned();
    let columns = reporter.screen_size().0;
    let widest = files.iter().map(|(path, _)| printable_path(relative(path)).width()).max().unwrap_or(0);
    let table =
        Table { columns, name_width: widest.min(columns.saturating_sub(PIXELS_WIDTH + MIN_DETAILS_WIDTH)).max(4) };
    if !args.json {
        output::print(&if args.csv { CSV_HEADER.into() } else { table.row("file", "pixels", "result") });
    }
    let mut statuses = Vec::new();
    for (path, failure) in files {
        let name = relative(&path);
        let compared = failure.map_or(Ok(()), Err).and_then(|()| {
            let second = load(&path)?;
            second.print_warnings();
            let comparison = compare(&first, &second, args)?;
            if let Some(folder) = args.output.as_ref().filter(|_| !comparison.is_same()) {
                write_picture(&*comparison, &folder.join(&name).with_added_extension("png"))?;
            }
            Ok(comparison)
        });
        let outcome = compared.as_deref();
        statuses.push(outcome.map_or(ExitStatus::BadInput, status));
        if args.json {
            let mut record = json!({ "file": name.to_string_lossy() });
            let fields =
                outcome.map_or_else(|error| json!({ "same": false, "error": error.message() }), Comparison::to_json);
            fields.as_object().into_iter().flatten().for_each(|(key, value)| record[key] = value.clone());
            print_json(&record)?;
        } else if args.csv {
            output::print(&csv_row(&name, outcome));
        } else {
            let pixels = outcome.map(|it| number(&it.to_json()["pixels"])).unwrap_or_default();
            let details =
                outcome.map_or_else(|error| format!("error: {}", printable(error.message())), Comparison::summary);
            output::print(&table.row(&printable_path(name), &pixels, &details));
        }
    }
    if !args.json && !args.csv {
        let with = |own: ExitStatus| statuses.iter().filter(|&&status| status == own).count();
        let [same, different, bad] = [ExitStatus::Done, ExitStatus::Differs, ExitStatus::BadInput].map(with);
        let files = count(statuses.len(), "file");
        output::print(&format!("\n{files}: {same} the same, {different} different, {bad} with an error\n"));
    }
    Ok(statuses.into_iter().max().unwrap_or(ExitStatus::Done))
}

/// The files to compare, at any depth. A folder that cannot be read is among them, with its error.
fn files(args: &DiffArgs, first: &Operand) -> Result<Vec<(PathBuf, Option<Error>)>> {
    // The first file, what it uses, and the pictures of an earlier run may lie in the folder too.
    let own = first.used.iter().chain([&args.first]).chain(&args.output);
    let own: Vec<_> = own.filter_map(|path| path.canonicalize().ok()).collect();
    let folder = args.second.canonicalize().unwrap_or_default();
    let is_own = |path: &Path| {
        path.canonicalize().is_ok_and(|it| own.iter().any(|own| it.starts_with(own) && !folder.starts_with(own)))
    };
    let (mut files, mut skipped) = (Vec::new(), Vec::new());
    for list in FolderSearch::default().folders(&args.second) {
        match list {
            Err(error) => files.push((error.file().unwrap_or(&args.second).to_owned(), Some(error))),
            Ok(paths) => {
                for path in paths.into_iter().filter(|path| !is_own(path)) {
                    if load::is_picture(&path) || load::is_viewable(&path) || input::names_snapshot(&path) {
                        files.push((path, None));
                    } else {
                        skipped.push(printable_path(path));
                    }
                }
            }
        }
    }
    if !skipped.is_empty() {
        let what = count(skipped.len(), "file");
        output::warning(&format_args!("left out {what} of no kind that rastr opens: {}", listed(skipped)));
    }
    if files.is_empty() { Err(input::nothing_to_show(&args.second)) } else { Ok(files) }
}

struct Table {
    columns: usize,
    name_width: usize,
}

impl Table {
    /// The lines of a row. A long name gets a line of its own, and long details several.
    fn row(&self, name: &str, pixels: &str, details: &str) -> String {
        let name = match self.name_width.checked_sub(name.width()) {
            Some(gap) => name.to_owned() + &" ".repeat(gap),
            None => format!("{name}\n{}", " ".repeat(self.name_width)),
        };
        let indent = self.name_width + PIXELS_WIDTH + 3;
        let details =
            hanging(details, self.columns.saturating_sub(indent).max(20)).join(&format!("\n{}", " ".repeat(indent)));
        format!("{name} {pixels:>PIXELS_WIDTH$}  {details}\n")
    }
}

fn number(value: &Value) -> String {
    value.as_u64().map(|number| number.to_string()).unwrap_or_default()
}

pub(super) fn csv_row(file: &Path, outcome: Outcome) -> String {
    let (result, record, details) = match outcome {
        Ok(it) => (if it.is_same() { "same" } else { "different" }, it.to_json(), it.summary()),
        Err(error) => ("error", Value::Null, error.message().to_owned()),
    };
    let causes: Vec<_> =
        record["causes"].as_array().into_iter().flatten().filter_map(|it| it["cause"].as_str()).collect();
    let [pixels, unexplained] = ["pixels", "unexplained"].map(|key| number(&record[key]));
    let (file, details) = (csv_text(&file.to_string_lossy()), csv_text(&details));
    format!("{file},{result},{pixels},{},{unexplained},{details}\n", causes.join(" "))
}

/// A field that a spreadsheet takes as text, and never as a formula.
fn csv_text(text: &str) -> String {
    let mut safe = String::new();
    // Where lists are parted by semicolons, a spreadsheet starts a cell after each.
    for part in printable(text).split_inclusive(';') {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        safe.extend([if is_formula { "'" } else { "" }, part]);
    }
    if safe.contains([',', ';', '"']) { format!("\"{}\"", safe.replace('"', "\"\"")) } else { safe }
}
