//! iTerm2's inline images.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::UVec2;

/// Encodes a PNG as an image that is stretched over `cells`, or else keeps its own size.
pub(super) fn encode(png: &[u8], cells: Option<UVec2>) -> Vec<u8> {
    let fit = cells.map(|cells| format!(";width={};height={};preserveAspectRatio=0", cells.x, cells.y));
    let mut text = format!("\x1b]1337;File=inline=1;size={}{}:", png.len(), fit.unwrap_or_default());
    STANDARD.encode_string(png, &mut text);
    text.push('\x07');
    text.into_bytes()
}
