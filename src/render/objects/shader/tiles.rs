//! Running a shader over a grid, a square tile at a time. Each vector of a tile is a square of four quads.

use std::cell::RefCell;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use glam::{IVec2, Vec2, Vec4};

use crate::base::error::{Error, Result};
use crate::base::lanes::Real;
use crate::base::simd::dispatch;
use crate::evaluator::{BATCH_LANES, Machine};
use crate::fragment::CLEAR;
use crate::glsl::{Invocation, Outputs, QuadInputs, varying};
use crate::render::context::FrameContext;
use crate::render::thread_pool;
use crate::scene::ShaderGrid;
use crate::scene::shader::probe::ProbePicture;

const SIDE: usize = BATCH_LANES.isqrt();

/// The bit of a colour that says that it was NaN.
pub(in crate::render) const NAN_FLAG: u32 = 1 << 24;

/// The lane of a point of a tile.
const fn lane_at(x: usize, y: usize) -> usize {
    (y / 4 * (SIDE / 4) + x / 4) * 16 + y / 2 % 2 * 8 + x / 2 % 2 * 4 + y % 2 * 2 + x % 2
}

/// The x and the y of each lane within its tile.
const PLACES: [[f32; BATCH_LANES]; 2] = {
    let (mut places, mut point) = ([[0.0; BATCH_LANES]; 2], 0);
    while point < BATCH_LANES {
        let (x, y) = (point % SIDE, point / SIDE);
        (places[0][lane_at(x, y)], places[1][lane_at(x, y)]) = (x as f32, y as f32);
        point += 1;
    }
    places
};

thread_local! {
    static MACHINE: RefCell<Machine> = RefCell::default();
}

/// Fills in a varying input for the first lanes of the tile at `corner`. The canvas is a white plane that faces z.
#[inline(always)]
fn fill_input((grid, resolution): (ShaderGrid, Vec2), corner: IVec2, input: usize, lanes: &mut [f32]) {
    let (axis, divisor) = match input {
        ..varying::UV => (input, 1.0),
        varying::UV..varying::POSITION => (input - varying::UV, resolution[input - varying::UV]),
        _ if input < varying::POSITION + 2 => (input - varying::POSITION, 1.0),
        _ => return lanes.fill(if input < varying::NORMAL + 2 { 0.0 } else { 1.0 }),
    };
    let (start, first, spacing) = (corner[axis] as f32, grid.first[axis], grid.spacing[axis]);
    for (lane, place) in lanes.iter_mut().zip(&PLACES[axis]) {
        *lane = ((start + place) * spacing + first) / divisor;
    }
}

/// The inputs of the quad that a point of the grid lies in, and its lane in that.
pub(in crate::render) fn quad_at(grid: (ShaderGrid, Vec2), point: IVec2) -> (QuadInputs, usize) {
    let mut inputs = QuadInputs::default();
    inputs.iter_mut().enumerate().for_each(|(input, lanes)| fill_input(grid, point & !1, input, lanes));
    (inputs, lane_at(point.x as usize % 2, point.y as usize % 2))
}

/// The colours of a grid as samples. A discarded one is [`CLEAR`].
pub(super) fn colors(
    context: &FrameContext,
    invocation: &Invocation,
    grid: (ShaderGrid, Vec2),
    probe: Option<&ProbePicture>,
) -> Result<Vec<u32>> {
    run(context, invocation, grid, &|outputs, size, colors: &mut [u32; BATCH_LANES]| {
        let lanes = (0..size.y as usize).flat_map(|y| (0..size.x as usize).map(move |x| lane_at(x, y)));
        if let Some(probe) = probe {
            probe.color(outputs, lanes.clone());
        }
        dispatch!(context.band_setup.level, _ => for (lane, color) in colors.iter_mut().enumerate() {
            // Adding 2²³ rounds a level to a whole number, which the low bits then hold.
            let level = |channel: usize| (outputs[channel][lane].saturated() * 255.0 + 8_388_608.0).to_bits() & 0xff;
            let is_nan = outputs[0][lane].is_nan() | outputs[1][lane].is_nan() | outputs[2][lane].is_nan();
            let packed = level(0) | level(1) << 8 | level(2) << 16 | if is_nan { NAN_FLAG } else { 0 };
            *color = if outputs[4][lane] > 0.0 { packed } else { CLEAR };
        });
    })
}

/// The colours of a grid as floats. A discarded one is 0.
pub(super) fn floats(context: &FrameContext, invocation: &Invocation, grid: (ShaderGrid, Vec2)) -> Result<Vec<Vec4>> {
    run(context, invocation, grid, &|[r, g, b, a, kept], _, colors: &mut [Vec4; BATCH_LANES]| {
        for (lane, color) in colors.iter_mut().enumerate() {
            *color = if kept[lane] > 0.0 { Vec4::new(r[lane], g[lane], b[lane], a[lane]) } else { Vec4::ZERO };
        }
    })
}

/// Turns the outputs of a tile, of which only a part of this size may lie within the grid, into a texel for each lane.
type Convert<'a, T> = &'a (dyn Fn(&mut Outputs, IVec2, &mut [T; BATCH_LANES]) + Sync);

/// What the threads of one run share.
struct Progress<T> {
    texels: Vec<T>,
    next_tile: i32,
    /// The error of the earliest tile that failed. Tiles are taken in order, so it is the same on any number of threads.
    failure: Option<(i32, Error)>,
}

fn run<T: Copy + Default + Send>(
    context: &FrameContext,
    invocation: &Invocation,
    grid: (ShaderGrid, Vec2),
    convert: Convert<T>,
) -> Result<Vec<T>> {
    let (size, side, level) = (grid.0.size, SIDE as i32, context.band_setup.level);
    let tiles = (size + side - 1) / side;
    let texels = vec![T::default(); size.x as usize * size.y as usize];
    let progress = Mutex::new(Progress { texels, next_tile: 0, failure: None });
    let lock = || progress.lock().unwrap_or_else(PoisonError::into_inner);
    let work = |machine: &mut Machine| {
        let (mut outputs, mut lanes, mut shared) = ([[0.0; BATCH_LANES]; 5], [T::default(); BATCH_LANES], lock());
        while shared.failure.is_none() && shared.next_tile < tiles.x * tiles.y {
            let tile = shared.next_tile;
            shared.next_tile += 1;
            drop(shared);
            let corner = IVec2::new(tile % tiles.x, tile / tiles.x) * side;
            let within = (size - corner).min(IVec2::splat(side));
            let inputs =
                |input, lanes: &mut [f32; BATCH_LANES]| dispatch!(level, _ => fill_input(grid, corner, input, lanes));
            let ending = if context.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                Err(Error::invalid("the frame is no longer wanted"))
            } else {
                invocation.run((machine, level), quads_within(within), &inputs, &mut outputs)
            };
            convert(&mut outputs, within, &mut lanes);
            shared = lock();
            match ending {
                Ok(()) => copy_tile(
                    &lanes,
                    within,
                    &mut shared.texels[corner.y as usize * size.x as usize + corner.x as usize..],
                    size.x as usize,
                ),
                Err(error) => {
                    shared.failure = shared.failure.take().filter(|first| first.0 < tile).or(Some((tile, error)));
                }
            }
        }
    };
    let threads = context.threads.unwrap_or_else(thread_pool::size).min((tiles.x * tiles.y) as usize);
    thread_pool::run(&mut vec![(); threads], |()| MACHINE.with_borrow_mut(work));
    let Progress { texels, failure, .. } = progress.into_inner().unwrap_or_else(PoisonError::into_inner);
    failure.map_or(Ok(texels), |(_, error)| Err(error))
}

/// A bit for each quad that has a point within this size.
fn quads_within(size: IVec2) -> u64 {
    if size == IVec2::splat(SIDE as i32) {
        return u64::MAX;
    }
    let quads =
        (0..size.y as usize).step_by(2).flat_map(|y| (0..size.x as usize).step_by(2).map(move |x| lane_at(x, y) / 4));
    quads.fold(0, |all, quad| all | 1 << quad)
}

/// Copies a tile to the start of `texels`, whose rows are `width` long.
fn copy_tile<T: Copy>(lanes: &[T; BATCH_LANES], size: IVec2, texels: &mut [T], width: usize) {
    for (y, row) in texels.chunks_mut(width).take(size.y as usize).enumerate() {
        let lanes = &lanes[lane_at(0, y)..];
        let whole: [T; SIDE] = std::array::from_fn(|x| lanes[lane_at(x, 0)]);
        row[..size.x as usize].copy_from_slice(&whole[..size.x as usize]);
    }
}
