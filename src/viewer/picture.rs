//! What decides the picture, and the thread that has the pipeline draw and trace it.

pub(super) mod overrides;
pub(super) mod recipe;
pub(super) mod render_thread;
