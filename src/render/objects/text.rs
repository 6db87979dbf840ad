//! Text.

use crate::render::planner::Planner;
use crate::render::stage::Placed;
use crate::scene::{Point, Text};

impl<'a> Planner<'a> {
    pub fn add_text(&mut self, _: &Placed<'a>, _: &Point, _: &'a Text) {}
}
