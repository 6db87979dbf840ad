//! One step of a trace, put into a sentence, tables and a sketch.
//!
//! A [`Course`] lists the [`Moment`]s of an object. An [`Inspection`] gathers the pipeline's record of one of them, and a
//! topic turns that into a [`Page`]. Nothing here rasterizes, or knows whether cells or a figure will show the page.

mod course;
mod fitting;
mod inspection;
mod number;
mod page;
mod sketch;
#[cfg(test)]
mod tests;
mod topics;
mod words;

pub(crate) use course::{Course, Detail, Moment, Phase};
pub(crate) use fitting::{Share, fit};
pub(crate) use inspection::Inspection;
pub(crate) use number::{Notation, decimal, round_step};
pub(crate) use page::{CURSOR, Page, Piece, Row, Section, Text, Tone, edge_color, pointer, text};
pub(crate) use sketch::{Mark, Pen, stride_for};
pub(crate) use topics::{Manner, explain_object, explain_pixel, pixel_entries};
pub(crate) use words::{counted, grouped};
