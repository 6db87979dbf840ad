//! Fragment shaders written as expressions.
//!
//! A shader's colour is what its program gives with `libm`'s functions, rounded to `f32`. Those do not vectorize, so
//! a batch is first run on bounds. Nearly always both bounds round to the same colour, which is then the exact one.
//! The few fragments for which they do not are run again, exactly.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, f64x4, mask32x8};

use super::compiler::Compiler;
use super::program::{Input, Operand, Program, Register};
use super::schedule::{BatchResults, BatchSchedule, INPUTS};
use crate::base::lanes::{Real, lane_numbers, set_bits};
use crate::base::simd::dispatch;
use crate::scene::CopyIndices;
use crate::scene::shader::batch::{BatchShader, CHANNEL_CAPACITY, Channels, Fragments, ShaderMemory};

/// Replaces a fragment's colour, and multiplies its alpha. Where a channel is NaN, nothing is drawn.
#[derive(Clone)]
pub(crate) struct ExpressionShader {
    compiled: Arc<CompiledShader>,
    indices: CopyIndices,
}

struct CompiledShader {
    program: Program,
    channels: [Register; 4],
    on_bounds: BatchSchedule,
    exact: BatchSchedule,
    /// The number of batches that will still skip the run on bounds, because it was of little use to an earlier one.
    exact_batches: AtomicU8,
    reads: Channels,
    is_animated: bool,
    /// Whether the alpha is computed from the surface's own, and so is not multiplied by that again.
    replaces_alpha: bool,
}

impl ExpressionShader {
    pub fn new(compiler: Compiler, channels: [Operand; 4]) -> Self {
        let (program, channels) = compiler.finish(channels);
        let [on_bounds, exact] = [true, false].map(|estimates| BatchSchedule::new(&program, channels, estimates));
        let whole = |(first, count)| {
            Channels::of(first, count).when((first..first + count).any(|it| on_bounds.reads().has(it)))
        };
        let reads = whole((Channels::POSITION, 3)) | whole((Channels::UV, 2)) | whole((Channels::NORMAL, 3));
        let compiled = CompiledShader {
            is_animated: program.reads(&channels, &[Input::Time]),
            replaces_alpha: program.reads(&channels[3..], &[Input::Alpha]),
            reads,
            program,
            channels,
            on_bounds,
            exact,
            exact_batches: 0.into(),
        };
        Self { compiled: Arc::new(compiled), indices: CopyIndices::default() }
    }

    pub fn for_copy(&self, indices: CopyIndices) -> Self {
        Self { indices, ..self.clone() }
    }
}

/// The number of batches that skip the run on bounds after one for which it was of little use.
const EXACT_BATCHES: u8 = 7;

/// A bit for each fragment whose colour is still to be found, eight to a byte.
type PendingMask = [u8; CHANNEL_CAPACITY / 8];

impl BatchShader for ExpressionShader {
    fn shade(&self, level: Level, fragments: &mut Fragments, time: f64, memory: &mut ShaderMemory) {
        let mut pending: PendingMask = [u8::MAX; _];
        let (own, uniforms) = (&*self.compiled, Input::uniforms(time, self.indices));
        let exact_batches = own.exact_batches.load(Ordering::Relaxed);
        let left = if exact_batches > 0 {
            fragments.count
        } else {
            let results = own.on_bounds.run(level, &own.program, fragments, &uniforms, memory);
            dispatch!(level, simd => store_colors(simd, &results, own.replaces_alpha, fragments, &mut pending))
        };
        if left > fragments.count / 3 {
            own.exact_batches.store(exact_batches.checked_sub(1).unwrap_or(EXACT_BATCHES), Ordering::Relaxed);
            let results = own.exact.run(level, &own.program, fragments, &uniforms, memory);
            dispatch!(level, simd => store_colors(simd, &results, own.replaces_alpha, fragments, &mut pending));
            return;
        }
        for (first, lanes) in (0..fragments.count).step_by(8).zip(pending) {
            set_bits(lanes.into()).for_each(|lane| self.shade_one(fragments, first + lane, time));
        }
    }

    fn reads(&self) -> Channels {
        self.compiled.reads
    }

    fn is_animated(&self) -> bool {
        self.compiled.is_animated
    }
}

impl ExpressionShader {
    pub(super) fn shade_one(&self, fragments: &mut Fragments, fragment: usize, time: f64) {
        let mut inputs = [0.0; Input::COUNT];
        inputs[..Input::UNIFORMS].copy_from_slice(&Input::uniforms(time, self.indices));
        inputs[Input::UNIFORMS..]
            .copy_from_slice(&INPUTS.map(|channel| fragments.channels[channel].0[fragment].into()));
        let [alpha] = if self.compiled.replaces_alpha { [1.0] } else { fragments.get(Channels::ALPHA, fragment) };
        let channels = self.compiled.program.run(&inputs, self.compiled.channels);
        let [r, g, b, a] = channels.map(|channel| (channel as f32).saturated());
        let is_hole = channels.iter().any(|channel| channel.is_nan());
        fragments.set(Channels::COLOR, fragment, if is_hole { [0.0; 4] } else { [r, g, b, (a * alpha).saturated()] });
    }
}

/// Colours the pending fragments whose bounds agree. Returns how many are still pending.
#[inline(always)]
fn store_colors<S: Simd>(
    simd: S,
    results: &BatchResults,
    replaces_alpha: bool,
    fragments: &mut Fragments,
    pending: &mut PendingMask,
) -> usize {
    let mut left = 0;
    for (first, pending) in (0..fragments.count).step_by(8).zip(pending) {
        let is_pending = mask32x8::from_bitmask(simd, (*pending).into())
            & lane_numbers(simd).simd_lt((fragments.count - first) as i32);
        let mut agree = narrowed(simd, results.unknown_flags, first).simd_eq(0.0);
        let mut is_hole = mask32x8::splat(simd, false);
        let [r, g, b, a] = &results.channels;
        let r = resolve_channel(simd, r, first, &mut agree, &mut is_hole);
        let g = resolve_channel(simd, g, first, &mut agree, &mut is_hole);
        let b = resolve_channel(simd, b, first, &mut agree, &mut is_hole);
        let a = resolve_channel(simd, a, first, &mut agree, &mut is_hole);
        let [red, green, blue, alpha, ..] = &mut fragments.channels;
        let (own, is_found) = (alpha.load::<S, f32x8<S>>(simd, first), is_pending & agree);
        let faded = is_hole.select(own.constant(0.0), a) * if replaces_alpha { own.constant(1.0) } else { own };
        alpha.store(first, is_found.select(faded.saturated(), own));
        for (channel, value) in [(red, r), (green, g), (blue, b)] {
            channel.store(first, is_found.select(is_hole.select(own.constant(0.0), value), channel.load(simd, first)));
        }
        *pending = (is_pending & !agree).to_bitmask() as u8;
        left += pending.count_ones() as usize;
    }
    left
}

/// One channel of eight fragments. It clears `agree` where the bounds differ, and sets `is_hole` where they are NaN.
#[inline(always)]
fn resolve_channel<S: Simd>(
    simd: S,
    [lows, highs]: &[&[f64]; 2],
    first: usize,
    agree: &mut mask32x8<S>,
    is_hole: &mut mask32x8<S>,
) -> f32x8<S> {
    let low = narrowed(simd, lows, first);
    *is_hole |= low.is_nan();
    if !std::ptr::eq(*lows, *highs) {
        *agree &= low.saturated().simd_eq(narrowed(simd, highs, first).saturated());
    }
    low.saturated()
}

#[inline(always)]
fn narrowed<S: Simd>(simd: S, numbers: &[f64], first: usize) -> f32x8<S> {
    let numbers = &numbers[first..first + 8];
    f64x4::from_slice(simd, &numbers[..4]).narrow(f64x4::from_slice(simd, &numbers[4..]))
}
