//! What decides the picture, and the thread that renders and traces it.

pub(super) mod frame_spec;
pub(super) mod free_camera;
pub(super) mod outside;
pub(super) mod overrides;
pub(super) mod render_thread;
