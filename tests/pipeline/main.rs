//! The pipeline, against answers worked out by mathematics and against a slow, obvious rasterizer.

mod antialiasing;
mod area;
mod axes;
mod circles;
mod clip_space;
mod clipping;
mod degenerate;
mod diagrams;
mod framebuffer;
mod lines;
mod matrices;
mod on_surface;
mod per_pixel;
mod polygons;
mod reference;
mod relief;
mod resources;
mod shading;
mod shadows;
mod strokes;
mod support;
mod textures;
mod transparency;
