//! Views of the machine's memory. They hold cells, since an operation may write to a row that it reads.

use std::cell::Cell;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::lanes::Lanes;
use crate::base::lanes::set_bits;
use crate::evaluator::program::{HostCall, Row, VECTORS};

pub(super) const VECTOR_LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(in crate::evaluator) struct Vector(pub [u32; VECTOR_LANES]);

/// Which vector of a row is meant. It is kept in bytes, which spares each access a shift.
#[derive(Clone, Copy, Default)]
pub(in crate::evaluator) struct Offset(u16);

impl Offset {
    const BITS: usize = (VECTORS - 1) * size_of::<Vector>();

    #[inline(always)]
    pub const fn of(index: usize) -> Self {
        Self((index * size_of::<Vector>()) as u16)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.masked(Self::BITS)
    }

    #[inline(always)]
    fn masked(self, mask: usize) -> usize {
        (usize::from(self.0) & mask) / size_of::<Vector>()
    }
}

#[derive(Clone, Copy)]
pub(in crate::evaluator) struct Memory<'a>(&'a [Cell<Vector>]);

#[derive(Clone, Copy)]
pub(in crate::evaluator) struct RowView<'a> {
    vectors: &'a [Cell<Vector>; VECTORS],
    mask: usize,
}

impl<'a> Memory<'a> {
    #[inline(always)]
    pub fn new(vectors: &'a mut [Vector]) -> Self {
        Self(Cell::from_mut(vectors).as_slice_of_cells())
    }

    #[inline(always)]
    pub fn row(self, row: Row) -> RowView<'a> {
        let vectors = self.0[row.start as usize..][..VECTORS].try_into().expect("the slice has that length");
        RowView { vectors, mask: (usize::from(row.mask) * size_of::<Vector>()) & Offset::BITS }
    }

    /// Gives each lane the choice at its index. Idle lanes may hold any index.
    pub fn pick(self, to: Row, arguments: &[Row], vectors: &[Offset]) {
        let (to, indices, choices) = (self.row(to), self.row(arguments[0]), &arguments[1..]);
        let choice = |index: u32| self.row(choices[(index as usize).min(choices.len() - 1)]);
        for &vector in vectors {
            let Vector(indices) = indices.get(vector);
            if indices == [indices[0]; VECTOR_LANES] {
                to.set(vector, choice(indices[0]).get(vector));
            } else {
                to.set(vector, Vector(std::array::from_fn(|lane| choice(indices[lane]).get(vector).0[lane])));
            }
        }
    }
}

impl RowView<'_> {
    #[inline(always)]
    pub fn get(self, vector: Offset) -> Vector {
        self.vectors[vector.masked(self.mask)].get()
    }

    #[inline(always)]
    pub fn set(self, vector: Offset, lanes: Vector) {
        self.vectors[vector.index()].set(lanes);
    }

    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, vector: Offset) -> f32x16<S> {
        u32x16::simd_from(simd, self.get(vector).0).bitcast()
    }

    #[inline(always)]
    pub fn store<S: Simd>(self, vector: Offset, lanes: f32x16<S>) {
        self.set(vector, Vector(lanes.bitcast::<u32x16<S>>().into()));
    }
}

/// What one operation works on.
pub(in crate::evaluator) struct Operands<'a> {
    pub memory: Memory<'a>,
    pub to: Row,
    pub arguments: &'a [Row; 4],
    pub vectors: &'a [Offset],
}

impl<'a> Operands<'a> {
    /// The rows of the result, and of the first `N` arguments.
    #[inline(always)]
    pub fn rows<const N: usize>(&self) -> (RowView<'a>, [RowView<'a>; N]) {
        let to = self.memory.row(self.to);
        let mut rows = [to; N];
        for (row, &argument) in rows.iter_mut().zip(self.arguments) {
            *row = self.memory.row(argument);
        }
        (to, rows)
    }
}

/// One call of the host by a batch.
pub(crate) struct Call<'a> {
    memory: Memory<'a>,
    rows: &'a HostCall,
    active: &'a Lanes,
}

impl<'a> Call<'a> {
    pub(super) fn new(memory: &'a mut [Vector], rows: &'a HostCall, active: &'a Lanes) -> Self {
        Self { memory: Memory::new(memory), rows, active }
    }

    /// The number of a varying argument's row, for a host that keeps values of its own kind in rows of its own.
    pub fn argument_row(&self, argument: usize) -> usize {
        self.rows.arguments[argument].start as usize / VECTORS
    }

    /// The number of a result's row, which is none of the arguments'.
    pub fn result_row(&self, result: usize) -> usize {
        self.rows.results[result].start as usize / VECTORS
    }

    /// The arguments in one lane, if that is active. It is of use only for a single quad, which is never moved.
    pub fn arguments_in(&self, lane: usize) -> Option<impl Iterator<Item = u32>> {
        let (vector, lane) = (lane / VECTOR_LANES, lane % VECTOR_LANES);
        let argument = move |&row: &Row| self.memory.row(row).get(Offset::of(vector)).0[lane];
        (self.active.mask().0[vector] >> lane & 1 == 1).then(|| self.rows.arguments.iter().map(argument))
    }

    /// Works out the results of each lane from its arguments. The idle lanes of an active quad are among them, since
    /// a derivative may read those.
    #[inline(always)]
    pub fn each_lane<const ARGUMENTS: usize, const RESULTS: usize>(
        &self,
        function: impl Fn([u32; ARGUMENTS]) -> [u32; RESULTS],
    ) {
        let quads = self.active.mask().whole_quads();
        for &vector in self.active.vectors() {
            let arguments: [_; ARGUMENTS] =
                std::array::from_fn(|at| self.memory.row(self.rows.arguments[at]).get(vector));
            let mut results = [Vector::default(); RESULTS];
            for lane in set_bits(quads.0[vector.index()].into()).map(|lane| lane % VECTOR_LANES) {
                let own = function(std::array::from_fn(|at| arguments[at].0[lane]));
                results.iter_mut().zip(own).for_each(|(result, bits)| result.0[lane] = bits);
            }
            self.rows.results.iter().zip(results).for_each(|(&row, result)| self.memory.row(row).set(vector, result));
        }
    }
}
