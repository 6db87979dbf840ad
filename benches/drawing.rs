//! An SVG drawing beside `vello_cpu`, on one thread: `cargo bench -p rastr-benches --bench drawing -- FILE.svg`.
//!
//! Both start from parsed paths in each frame. rastr has outlined the strokes by then, and `vello_cpu` has not.

#[path = "workloads/arguments.rs"]
mod arguments;
#[path = "workloads/race.rs"]
mod race;

use race::race;
use rastr::{Frame, Renderer, Scene, View};
use usvg::tiny_skia_path::{PathSegment, Point};
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::kurbo::{Affine, BezPath, Cap, Join, Stroke};
use vello_cpu::peniko::Fill;
use vello_cpu::{Pixmap, RenderContext, Resources};

fn main() {
    let Some(file) = arguments::files().next() else {
        return println!("name an SVG file of solid fills and strokes");
    };
    let bytes = std::fs::read(&file).unwrap();
    let tree = usvg::Tree::from_data(&bytes, &usvg::Options::default(), &usvg::Resolvers::default()).unwrap();
    let mut paths = Vec::new();
    gather(tree.root(), &mut paths);
    println!("   pixels   aa  rastr ms  vello_cpu ms  times as fast");
    for (side, samples) in [(200, None), (1000, None), (200, Some(4)), (1000, Some(4))] {
        let scene = samples.into_iter().fold(Scene::load(&file).unwrap(), Scene::antialias);
        let (view, name) = (View::new(side.into(), side.into()), samples.map_or("area".into(), |it| it.to_string()));
        let (mut renderer, mut frame) = (Renderer::new().threads(1), Frame::default());
        let (mut context, mut pixmap, mut resources) =
            (RenderContext::new(side, side), Pixmap::new(side, side), Resources::new());
        let scale = f64::from(side) / f64::from(tree.size().width().max(tree.size().height()));
        let [ours, theirs] = race([&mut || renderer.render_into(&scene, &view, &mut frame).unwrap(), &mut || {
            record(&mut context, &paths, scale);
            context.render(&mut pixmap, &mut resources);
        }]);
        println!("{side:>4}x{side:<4} {name:>4} {ours:9.2} {theirs:13.2} {:14.2}", theirs / ours);
    }
}

fn gather<'a>(group: &'a usvg::Group, paths: &mut Vec<(BezPath, &'a usvg::Path)>) {
    for node in group.children() {
        match node {
            usvg::Node::Group(group) => gather(group, paths),
            usvg::Node::Path(path) => paths.push((outline(path), path)),
            _ => panic!("the drawing holds more than paths"),
        }
    }
}

fn outline(path: &usvg::Path) -> BezPath {
    let (mut outline, at) = (BezPath::new(), |point: Point| (f64::from(point.x), f64::from(point.y)));
    for segment in path.data().segments() {
        match segment {
            PathSegment::MoveTo(end) => outline.move_to(at(end)),
            PathSegment::LineTo(end) => outline.line_to(at(end)),
            PathSegment::QuadTo(control, end) => outline.quad_to(at(control), at(end)),
            PathSegment::CubicTo(first, second, end) => outline.curve_to(at(first), at(second), at(end)),
            PathSegment::Close => outline.close_path(),
        }
    }
    outline
}

fn solid(paint: &usvg::Paint, opacity: usvg::Opacity) -> AlphaColor<Srgb> {
    let usvg::Paint::Color(color) = paint else { panic!("the drawing has a paint that is not solid") };
    AlphaColor::from_rgba8(color.red, color.green, color.blue, opacity.to_u8())
}

fn record(context: &mut RenderContext, paths: &[(BezPath, &usvg::Path)], scale: f64) {
    context.reset();
    for (outline, path) in paths {
        let usvg::Transform { sx, ky, kx, sy, tx, ty } = path.abs_transform();
        context.set_transform(Affine::scale(scale) * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from)));
        if let Some(fill) = path.fill() {
            context.set_paint(solid(fill.paint(), fill.opacity()));
            context.set_fill_rule(if fill.rule() == usvg::FillRule::EvenOdd { Fill::EvenOdd } else { Fill::NonZero });
            context.fill_path(outline);
        }
        if let Some(stroke) = path.stroke() {
            context.set_paint(solid(stroke.paint(), stroke.opacity()));
            context.set_stroke(Stroke::new(stroke.width().get().into()).with_join(Join::Miter).with_caps(Cap::Butt));
            context.stroke_path(outline);
        }
    }
    context.flush();
}
