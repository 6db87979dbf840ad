//! Explains one step of a trace with a sentence, tables and a sketch.
//!
//! A [`Course`] lists the [`Moment`]s in which an object is drawn. An [`Inspection`] gathers the pipeline's trace
//! around one of them, and a topic turns that into a [`Page`]. Nothing here rasterizes, or knows whether the terminal
//! or a figure will show the result.

mod fitting;
mod inspection;
mod number;
mod page;
mod sketch;
#[cfg(test)]
mod tests;
mod timeline;
mod topics;
mod words;

pub(crate) use fitting::{SectionLayout, fit};
pub(crate) use inspection::Inspection;
pub(crate) use number::{Notation, decimal, round_step};
pub(crate) use page::{CURSOR, Page, Piece, Row, Section, Text, Tone, edge_color, pointer, text};
pub(crate) use sketch::{Mark, Pen, stride_for};
pub(crate) use timeline::{Course, Detail, Moment, Phase};
pub(crate) use topics::{Manner, explain_object, explain_pixel, pixel_entries};
pub(crate) use words::{counted, grouped};
