//! Fragment shaders written as expressions.
//!
//! A shader's colour is what its program gives with `libm`'s functions, rounded to `f32`. Those do not vectorize, so
//! a batch is first run on bounds. Nearly always both bounds round to the same colour, which is then the exact one.
//! The few fragments for which they do not are run again, exactly.

use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, f64x4, mask32x8};

use super::parser::{self, Mistake};
use super::program::{Builder, Operand, Program, Register, VARIABLES};
use super::schedule::{Results, Schedule};
use crate::base::lanes::{Real, lane_numbers, set_bits};
use crate::scene::shader::batch::{BatchShader, Channels, Fragments, ROOM};

/// Compiles the channels of a shader into one program, so that what they share is computed once.
pub(crate) struct ShaderBuilder {
    builder: Builder,
    channels: Vec<Register>,
}

impl ShaderBuilder {
    pub fn new() -> Self {
        Self { builder: Builder::new(), channels: Vec::new() }
    }

    pub fn expression(&mut self, text: &str) -> Result<(), Mistake> {
        let channel = parser::parse(text, &VARIABLES, &mut self.builder)?;
        self.channels.push(self.builder.register(channel));
        Ok(())
    }

    pub fn constant(&mut self, channel: f64) {
        self.channels.push(self.builder.register(Operand::Constant(channel)));
    }

    pub fn finish(mut self) -> ExpressionShader {
        let one = self.builder.register(Operand::Constant(1.0));
        let channels = std::array::from_fn(|index| self.channels.get(index).copied().unwrap_or(one));
        let program = self.builder.finish();
        let [quick, exact] = [true, false].map(|estimates| Schedule::new(&program, channels, estimates));
        let has_position = (0..3).any(|axis| quick.reads().has(Channels::POSITION + axis));
        let has_uv = (0..2).any(|axis| quick.reads().has(Channels::UV + axis));
        let reads = Channels::of(Channels::POSITION, 3).when(has_position) | Channels::of(Channels::UV, 2).when(has_uv);
        ExpressionShader {
            is_animated: program.reads_time(&channels),
            reads,
            program,
            channels,
            quick,
            exact,
            pause: 0.into(),
        }
    }
}

/// Replaces a fragment's colour, and multiplies its alpha. Where a channel is NaN, nothing is drawn.
pub(crate) struct ExpressionShader {
    program: Program,
    channels: [Register; 4],
    quick: Schedule,
    exact: Schedule,
    /// The batches that are yet to go straight to the exact run, since bounds were of little use to the one before.
    pause: AtomicU8,
    reads: Channels,
    is_animated: bool,
}

const PAUSE: u8 = 7;

/// A bit for each fragment whose colour is still to be found, eight to a byte.
type Open = [u8; ROOM / 8];

impl BatchShader for ExpressionShader {
    fn shade(&self, level: Level, fragments: &mut Fragments, time: f64, memory: &mut Vec<Vec<f64>>) {
        let mut open: Open = [u8::MAX; _];
        let pause = self.pause.load(Ordering::Relaxed);
        let left = if pause > 0 {
            fragments.count
        } else {
            let results = self.quick.run(level, &self.program, fragments, time, memory);
            dispatch!(level, simd => settle(simd, &results, fragments, &mut open))
        };
        if left > fragments.count / 3 {
            self.pause.store(pause.checked_sub(1).unwrap_or(PAUSE), Ordering::Relaxed);
            let results = self.exact.run(level, &self.program, fragments, time, memory);
            dispatch!(level, simd => settle(simd, &results, fragments, &mut open));
            return;
        }
        for (first, lanes) in (0..fragments.count).step_by(8).zip(open) {
            set_bits(lanes.into()).for_each(|lane| self.shade_one(fragments, first + lane, time));
        }
    }

    fn reads(&self) -> Channels {
        self.reads
    }

    fn is_animated(&self) -> bool {
        self.is_animated
    }
}

impl ExpressionShader {
    pub(super) fn shade_one(&self, fragments: &mut Fragments, fragment: usize, time: f64) {
        let [x, y, z] = fragments.get(Channels::POSITION, fragment).map(f64::from);
        let ([u, v], [alpha]) =
            (fragments.get(Channels::UV, fragment).map(f64::from), fragments.get(Channels::ALPHA, fragment));
        let channels = self.program.run([time, x, y, z, u, v], self.channels);
        let [r, g, b, a] = channels.map(|channel| (channel as f32).saturated());
        let is_hole = channels.iter().any(|channel| channel.is_nan());
        fragments.set(Channels::COLOR, fragment, if is_hole { [0.0; 4] } else { [r, g, b, (a * alpha).saturated()] });
    }
}

/// Colours the open fragments whose bounds agree. Returns how many stay open.
#[inline(always)]
fn settle<S: Simd>(simd: S, results: &Results, fragments: &mut Fragments, open: &mut Open) -> usize {
    let mut left = 0;
    for (first, open) in (0..fragments.count).step_by(8).zip(open) {
        let is_open =
            mask32x8::from_bitmask(simd, (*open).into()) & lane_numbers(simd).simd_lt((fragments.count - first) as i32);
        let mut agree = narrowed(simd, results.doubts, first).simd_eq(0.0);
        let mut is_hole = mask32x8::splat(simd, false);
        let [r, g, b, a] = &results.channels;
        let r = settled(simd, r, first, &mut agree, &mut is_hole);
        let g = settled(simd, g, first, &mut agree, &mut is_hole);
        let b = settled(simd, b, first, &mut agree, &mut is_hole);
        let a = settled(simd, a, first, &mut agree, &mut is_hole);
        let [red, green, blue, alpha, ..] = &mut fragments.channels;
        let (own, is_found) = (alpha.load::<S, f32x8<S>>(simd, first), is_open & agree);
        let faded = own * is_found.select(is_hole.select(own.constant(0.0), a), own.constant(1.0));
        alpha.store(first, is_found.select(faded.saturated(), faded));
        for (channel, value) in [(red, r), (green, g), (blue, b)] {
            channel.store(first, is_open.select(is_hole.select(own.constant(0.0), value), channel.load(simd, first)));
        }
        *open = (is_open & !agree).to_bitmask() as u8;
        left += open.count_ones() as usize;
    }
    left
}

/// One channel of eight fragments.
#[inline(always)]
fn settled<S: Simd>(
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
