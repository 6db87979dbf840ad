//! Explains one step of a trace with a sentence, tables and a sketch.
//!
//! A [`DrawTimeline`] lists the [`DrawStep`]s in which an object is drawn. An [`ObjectTrace`] gathers the pipeline's
//! trace around one of them, and a topic turns that into an [`Explanation`]. Nothing here rasterizes, or knows whether
//! the terminal or a figure will show the result.

mod fitting;
mod inspection;
mod listing;
mod number;
mod page;
mod sketch;
#[cfg(test)]
mod tests;
mod timeline;
mod topics;
mod words;

pub(crate) use fitting::{SectionLayout, fit};
pub(crate) use inspection::ObjectTrace;
pub(crate) use listing::{
    Listing, ListingLine, legend_text, nan_sentence, omitted_sentence, outcome_text, source_lines, step_text,
};
pub(crate) use number::{NumberFormat, decimal, round_step};
pub(crate) use page::{CURSOR, Explanation, Row, Section, Text, TextRun, TextStyle, edge_color, pointer, text};
pub(crate) use sketch::{Mark, MarkStyle, stride_for};
pub(crate) use timeline::{DrawStep, DrawTimeline, Phase, StepKind};
pub(crate) use topics::{
    ExplainOptions, PixelDetail, deciding_step, explain_fragment, explain_object, explain_pixel, explain_shader,
    explain_vertex, pixel_entries, trace_entry, why_left_out,
};
pub(crate) use words::{counted, grouped, listed};
