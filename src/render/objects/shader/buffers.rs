//! Stepping float buffers from time 0 to a frame's, so that the frame depends on its time alone.

use std::sync::{Arc, PoisonError};

use glam::{Vec2, Vec4};

use super::{check_size, tiles};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::glsl::{ChannelImage, FrameInputs, STEPS_A_SECOND};
use crate::render::context::FrameContext;
use crate::scene::shader::pass::ShaderPass;
use crate::scene::{BufferStep, ShaderBuffers, ShaderGrid};

/// The middle of each texel.
pub(super) fn grid(resolution: Vec2) -> ShaderGrid {
    ShaderGrid { size: resolution.as_ivec2(), first: Vec2::splat(0.5), spacing: Vec2::ONE }
}

/// The last step at or before a frame. It goes on from the one that was last worked out, if that is no later.
pub(super) fn step_to(context: &FrameContext, buffers: &ShaderBuffers, frame: FrameInputs) -> Result<BufferStep> {
    let (wanted, size, count) = (frame.step(), frame.resolution.as_ivec2(), buffers.passes.len());
    let at_step = |step: u64| FrameInputs { time: step as f64 / STEPS_A_SECOND, ..frame };
    let (has_feedback, mut last) =
        (buffers.have_feedback(), buffers.last_step.lock().unwrap_or_else(PoisonError::into_inner));
    let is_still = !buffers.passes.iter().any(ShaderPass::is_animated);
    last.take_if(|BufferStep { inputs, .. }| match inputs.resolution == frame.resolution {
        true if has_feedback => inputs.step() > wanted,
        is_same_size => !is_same_size || inputs.mouse != frame.mouse || !is_still && inputs.step() != wanted,
    });
    let steps = match &*last {
        None if has_feedback => 0..=wanted,
        None => wanted..=wanted,
        Some(last) if has_feedback && last.inputs.step() < wanted => last.inputs.step() + 1..=wanted,
        Some(last) => return Ok(last.clone()),
    };
    // Each buffer is kept from before a step and after it, and one more is being drawn.
    check_size(size, size_of::<Vec4>() * (2 * count + 1))?;
    // A step of a tiny buffer still takes a whole tile.
    let pixels = (size.x as u64 * size.y as u64).max(1 << 12) * count as u64;
    if has_feedback && wanted.saturating_mul(pixels) > limits::BUFFER_PIXELS && steps.end() - steps.start() > 1000 {
        let most = limits::BUFFER_PIXELS / pixels / STEPS_A_SECOND as u64;
        let message = format!("buffers are stepped from time 0, and at this size a frame can be at most {most} s on");
        return Err(Error::too_large(message));
    }

    let grid = grid(frame.resolution);
    let blank =
        || vec![Some(Arc::new(ChannelImage::of_bytes(size, vec![[0; 4]; size.x as usize * size.y as usize]))); count];
    for inputs in steps.map(at_step) {
        let before = last.as_ref().map_or_else(blank, |last| last.after.clone());
        let mut after = before.clone();
        for (index, pass) in buffers.passes.iter().enumerate() {
            let texels = tiles::floats(context, &pass.invocation(&inputs, &after)?, (grid, frame.resolution))?;
            after[index] = Some(Arc::new(ChannelImage::of_floats(size, texels)));
        }
        *last = Some(BufferStep { inputs, before, after });
    }
    Ok(last.clone().expect("there was at least one step"))
}
