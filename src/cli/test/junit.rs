//! `--junit`: the results as the XML that CI services read.

use std::time::Duration;

use super::Untested;
use super::case::{StoredSnapshot, TestCase, TestResult};
use crate::base::printable::{printable, printable_path};
use crate::cli::ExitStatus;

/// The report, with only the attributes that Jenkins's schema, `junit-10.xsd`, allows on each element.
pub(super) fn report(cases: &[TestCase], untested: &Untested, elapsed: Duration) -> String {
    let count = |status| cases.iter().filter(|case| case.status() == status).count();
    let others = untested.files.len() + untested.orphans.len();
    let totals = format!(
        r#"name="rastr" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        cases.len() + others,
        count(ExitStatus::Differs) + untested.failures(),
        count(ExitStatus::BadInput),
        elapsed.as_secs_f64()
    );
    let lists =
        [(&untested.files, "missing", "it has no snapshot"), (&untested.orphans, "orphan", "its scene has gone")];
    let untried = lists.into_iter().flat_map(|(paths, kind, message)| {
        let element = if untested.is_strict { format!(r#"failure type="{kind}""#) } else { "skipped".into() };
        let outcome = [format!(r#"<{element} message="{message}"/>"#)];
        paths.iter().map(move |path| test_case(&printable_path(path), Duration::ZERO, &outcome))
    });
    let tested = cases.iter().map(|case| test_case(&printable_path(&case.file.path), case.took, &outcome(case)));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals} skipped=\"{}\">\n{}  </testsuite>\n</testsuites>\n",
        others - untested.failures(),
        tested.chain(untried).collect::<String>()
    )
}

fn test_case(name: &str, took: Duration, children: &[String]) -> String {
    let (name, time) = (escaped(name), took.as_secs_f64());
    let start = format!(r#"    <testcase classname="rastr" name="{name}" time="{time:.3}""#);
    match children {
        [] => format!("{start}/>\n"),
        _ => format!("{start}>\n      {}\n    </testcase>\n", children.join("\n      ")),
    }
}

/// The XML elements within a `testcase`.
fn outcome(case: &TestCase) -> Vec<String> {
    let problem = |element: &str, kind: &str, message: &str, text: &str| {
        let message = escaped(message.lines().next().unwrap_or_default());
        format!(r#"<{element} type="{kind}" message="{message}">{}</{element}>"#, escaped(text))
    };
    let result = match &case.result {
        TestResult::Passed | TestResult::Written if case.fails_by_warning => {
            case.warnings.first().map(|first| problem("failure", "warning", first.message(), &first.to_string()))
        }
        TestResult::Passed => None,
        TestResult::Written => Some("<system-out>the snapshot was updated</system-out>".into()),
        TestResult::Broken(error) => {
            let all: Vec<_> = error.all().map(ToString::to_string).collect();
            Some(problem("error", "broken", error.message(), &all.join("\n")))
        }
        TestResult::Failed(mismatch) => {
            let kind = match mismatch.stored {
                StoredSnapshot::Nothing => "missing",
                StoredSnapshot::Damaged(_) => "damaged",
                StoredSnapshot::Other(_) => "differs",
            };
            let fault = mismatch.fault(&case.file);
            Some(problem("failure", kind, &fault, &format!("{fault}\n{}", mismatch.difference())))
        }
    };
    let warnings: Vec<_> = case.warnings.iter().map(|warning| format!("warning: {warning}")).collect();
    let warnings =
        (!warnings.is_empty()).then(|| format!("<system-err>{}</system-err>", escaped(&warnings.join("\n"))));
    result.into_iter().chain(warnings).collect()
}

/// Escapes text for XML, and replaces what XML cannot hold: control characters, U+FFFE and U+FFFF.
fn escaped(text: &str) -> String {
    let text = text.lines().map(printable).collect::<Vec<_>>().join("\n").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
