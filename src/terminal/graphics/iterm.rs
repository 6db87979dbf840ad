//! iTerm2's inline images.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::UVec2;

/// The largest PNG in one sequence. iTerm2 takes at most 1 MiB, of which base64 fills three quarters.
pub(super) const MAX_BYTES: usize = (1 << 20) / 4 * 3 - 300;

/// "rastr.png" in base64. iTerm2 shows the name when it asks the user whether to show an image.
const NAME: &str = "cmFzdHIucG5n";

/// Encodes a PNG as an image that is stretched over `cells`, or else keeps its own size.
///
/// One of over [`MAX_BYTES`] goes in parts, which only iTerm2 itself reads, from version 3.5.
pub(super) fn encode(png: &[u8], cells: Option<UVec2>) -> Vec<u8> {
    let fit = cells.map(|cells| format!(";width={};height={};preserveAspectRatio=0", cells.x, cells.y));
    let keys = format!("inline=1;size={};name={NAME}{}", png.len(), fit.unwrap_or_default());
    let sequence = |command: &str, bytes: &[u8]| format!("\x1b]1337;{command}{}\x07", STANDARD.encode(bytes));
    if png.len() <= MAX_BYTES {
        return sequence(&format!("File={keys}:"), png).into_bytes();
    }
    let parts: String = png.chunks(MAX_BYTES).map(|part| sequence("FilePart=", part)).collect();
    [sequence(&format!("MultipartFile={keys}"), &[]), parts, sequence("FileEnd", &[])].concat().into_bytes()
}
