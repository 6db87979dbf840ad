//! Finding cells for the lines of a drawing's text. The largest choose first, and may move a little to fit.

use std::collections::BTreeSet;

use glam::{BVec2, DAffine2, DVec2, IVec2};

use crate::base::color::Color;
use crate::base::letters::{Letter, columns, letters};
use crate::base::sort;
use crate::scene::drawing::{Bounds, TextLine};
use crate::scene::text::Align;

/// A line of text that wants to be a label.
pub(super) struct LabelRequest<'a> {
    /// The object and the address of the text that the line belongs to.
    pub text: (usize, usize),
    line: &'a TextLine,
    /// The ends of the line, in cells from the top left corner.
    pub ends: [DVec2; 2],
    /// The em, in rows.
    size: f64,
    /// The object's colour, if it has one, and the opacity of the groups around the line.
    paint: (Option<Color>, f32),
    align: Align,
}

/// Some letters of one colour, with the cell at which they start.
pub(super) type Piece = (IVec2, String, Color);

impl<'a> LabelRequest<'a> {
    pub fn new(text: (usize, usize), line: &'a TextLine, to_cells: DAffine2, paint: (Option<Color>, f32)) -> Self {
        let (ends, size) = (line.ends.map(|end| to_cells.transform_point2(end)), line.size * to_cells.y_axis.length());
        Self { text, line, ends, size, paint, align: Align::Center }
    }

    /// Whether the line can be seen, and reaches into a rectangle of cells.
    pub fn is_within(&self, shown: Bounds) -> bool {
        let [from, to] = self.ends;
        let is_faint = self.runs().all(|(_, color)| color.a < 0.1);
        !is_faint && from.min(to).cmplt(shown.max).all() && from.max(to).cmpgt(shown.min).all()
    }

    fn runs(&self) -> impl Iterator<Item = (&'a str, Color)> {
        let (paint, last) = (self.paint, self.line.runs.len() - 1);
        self.line.runs.iter().enumerate().map(move |(index, (letters, own))| {
            let color = paint.0.unwrap_or(*own);
            (if index == last { letters.trim_end() } else { letters }, color.with_alpha(color.a * paint.1))
        })
    }

    /// Whether the letters go below each other. A cell is about twice as high as it is wide.
    fn is_upright(&self) -> bool {
        let run = (self.ends[1] - self.ends[0]).abs();
        run.y > run.x
    }

    /// The columns and rows that the label takes.
    fn cells(&self) -> IVec2 {
        if self.is_upright() {
            let letters = self.runs().flat_map(|run| letters(run.0));
            letters.fold(IVec2::ZERO, |size, letter| IVec2::new(size.x.max(letter.columns()), size.y + 1))
        } else {
            IVec2::new(self.runs().map(|run| columns(run.0)).sum(), 1)
        }
    }

    /// Where the label's top left corner would best lie. A line that is all in sight keeps its label in the frame.
    fn corner(&self, cells: IVec2, frame: IVec2) -> DVec2 {
        let ([from, to], size) = (self.ends, cells.as_dvec2());
        let corner = match self.align {
            Align::Left => from.with_y(from.y - 0.5),
            Align::Right => to - size.with_y(0.5),
            Align::Center => from.midpoint(to) - size / 2.0,
        };
        DVec2::select(self.is_in_sight(frame), corner.min(frame.as_dvec2() - size).max(DVec2::ZERO), corner)
    }

    /// Whether the line lies wholly in the frame, across and down.
    fn is_in_sight(&self, frame: IVec2) -> BVec2 {
        let [from, to] = self.ends;
        from.min(to).cmpge(DVec2::ZERO) & from.max(to).cmple(frame.as_dvec2())
    }

    /// The runs as far as they fit in `cells`, with an ellipsis in the place of the rest.
    fn runs_within(&self, cells: IVec2) -> Vec<(String, Color)> {
        let axis = usize::from(self.is_upright());
        let mut room = if self.cells()[axis] > cells[axis] { cells[axis] - 1 } else { i32::MAX };
        let mut runs = Vec::new();
        for (text, color) in self.runs() {
            let kept = letters(text).take_while(|letter| {
                room -= if self.is_upright() { 1 } else { letter.columns() };
                room >= 0
            });
            let kept: String = kept.flat_map(Letter::chars).collect();
            runs.push((if room < 0 { kept + "…" } else { kept }, color));
            if room < 0 {
                break;
            }
        }
        runs
    }

    fn pieces(&self, mut at: IVec2, cells: IVec2) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for (text, color) in self.runs_within(cells) {
            if self.is_upright() {
                for letter in letters(&text) {
                    pieces.extend((letter.base != ' ').then(|| (at, letter.chars().collect(), color)));
                    at.y += 1;
                }
            } else {
                let width = columns(&text);
                pieces.push((at, text, color));
                at.x += width;
            }
        }
        pieces
    }
}

/// Lines that follow each other and start or end at one x, as in a paragraph or a legend, go on doing so.
fn align_neighbours(requests: &mut [LabelRequest]) {
    for (end, align) in [(1, Align::Right), (0, Align::Left)] {
        let is_near =
            |a: &LabelRequest, b: &LabelRequest, end: usize| (a.ends[end].x - b.ends[end].x).abs() < 0.2 * a.size;
        for run in requests.chunk_by_mut(|a, b| !a.is_upright() && !b.is_upright() && is_near(a, b, end)) {
            if !run.iter().all(|other| is_near(&run[0], other, 1 - end)) {
                for request in run {
                    request.align = align;
                }
            }
        }
    }
}

/// Places as many of the lines as there is room for in a frame of so many cells, and hands each to `take`.
pub(super) fn place_all(requests: &mut [LabelRequest], frame: IVec2, mut take: impl FnMut(&LabelRequest, &[Piece])) {
    if requests.is_empty() {
        return;
    }
    align_neighbours(requests);
    // Of a text that is drawn twice, as for a halo, the later one is on top.
    let mut known = BTreeSet::new();
    let mut is_new = |request: &LabelRequest<'_>| {
        let letters: String = request.runs().map(|run| run.0).collect();
        known.insert(((request.ends[0] * 2.0).round().as_ivec2().to_array(), letters))
    };
    let (mut order, repeated): (Vec<_>, Vec<_>) = requests.iter().rev().partition(|request| is_new(request));
    for request in repeated {
        take(request, &[]);
    }
    order.reverse();
    sort::by(&mut order, |a, b| (b.size as f32).total_cmp(&(a.size as f32)));

    let mut is_taken = vec![false; frame.element_product() as usize];
    let row_part = |y: i32, left: i32, right: i32| {
        (y * frame.x + left.clamp(0, frame.x)) as usize..(y * frame.x + right.clamp(0, frame.x)) as usize
    };
    for request in order {
        // Panning would not bring the rest of such a label into sight, so it is shortened.
        let cells = IVec2::select(request.is_in_sight(frame), request.cells().min(frame), request.cells());
        let ideal = request.corner(cells, frame).clamp(DVec2::splat(-1e8), DVec2::splat(1e8));
        let rows = |at: IVec2| at.y.max(0)..(at.y + cells.y).min(frame.y);
        let outside = |at: IVec2| (-at).max(IVec2::ZERO) + (at + cells - frame).max(IVec2::ZERO);
        // A blank cell parts a label from its neighbours.
        let is_free = |at: &IVec2| {
            outside(*at).cmple(outside(ideal.round().as_ivec2())).all()
                && rows(*at).all(|y| !is_taken[row_part(y, at.x - 1, at.x + cells.x + 1)].contains(&true))
        };
        if let Some(at) = places_near(ideal, cells.x).find(is_free) {
            rows(at).for_each(|y| is_taken[row_part(y, at.x, at.x + cells.x)].fill(true));
            take(request, &request.pieces(at, cells));
        }
    }
}

/// The corners to try, best first: on the nearest row and then the next, up to a quarter of the width aside.
fn places_near(ideal: DVec2, width: i32) -> impl Iterator<Item = IVec2> {
    let nearest = ideal.round().as_ivec2();
    let rows = [nearest.y, nearest.y + if ideal.y < f64::from(nearest.y) { -1 } else { 1 }];
    let shifts = (0..=2 * (width / 4).clamp(1, 3)).map(|step| if step % 2 == 0 { -step / 2 } else { step / 2 + 1 });
    rows.into_iter().flat_map(move |y| shifts.clone().map(move |shift| IVec2::new(nearest.x + shift, y)))
}
