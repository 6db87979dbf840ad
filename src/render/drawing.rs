//! Vector drawings: paths through the polygon fill, and groups that are faded and clipped as one.

use glam::{DAffine2, DVec2, DVec3, Vec2, Vec4};

use super::item::{Item, Items, Opacity, Primitive};
use super::plan::{Plan, Planner};
use super::polygon::{Fill, Paint};
use super::stage::Placed;
use super::worker::Worker;
use crate::base::color::Color;
use crate::fragment::gradient::paint_at;
use crate::fragment::{Band, Blend, Inspector, unpack};
use crate::geometry::curve::flatten;
use crate::geometry::{ClipVertex, Snapped, Varyings, Window};
use crate::raster::Span;
use crate::scene::drawing::{self, Drawing, Node, Path, Segment};
use crate::scene::shader::{Fragment, FragmentShader};
use crate::scene::{FillRule, Texture};

pub(super) struct Group<'a> {
    opacity: f32,
    /// The children show where these, which are white, cover.
    clip: Option<Items<'a>>,
    pub children: Items<'a>,
}

/// A gradient, or any paint under the object's texture or shader.
pub(super) struct MappedPaint<'a> {
    paint: drawing::Paint,
    to_drawing: DAffine2,
    size: DVec2,
    texture: Option<&'a Texture>,
    shader: Option<&'a dyn FragmentShader>,
    time: f64,
}

/// A drawing, as it lies in this frame.
#[derive(Clone, Copy)]
struct Sheet<'a, 'p> {
    placed: &'p Placed<'a>,
    to_samples: DAffine2,
    size: DVec2,
    /// Whether the nodes are the shapes of a clip path, which the object's colour and shader leave alone.
    is_clip: bool,
}

impl<'a> Planner<'a, '_> {
    /// The drawing is fitted to the canvas, and scaled and turned about its middle.
    pub fn add_drawing(&mut self, placed: &Placed<'a>, drawing: &Drawing) {
        let (viewport, size) = (&placed.stage.viewport, drawing.size);
        let (turn, shift) = (placed.placement.matrix3, placed.placement.translation.truncate());
        let to_samples = DAffine2::from_translation(viewport.center + shift * viewport.scale)
            * DAffine2::from_scale(viewport.fit(size))
            * DAffine2::from_cols(turn.x_axis.truncate(), -turn.y_axis.truncate(), DVec2::ZERO)
            * DAffine2::from_translation(-size / 2.0);
        if !to_samples.is_finite() {
            return;
        }
        let corners = [DVec2::ZERO, size * DVec2::X, size, size * DVec2::Y];
        let [a, b, c, d] = corners.map(|corner| Snapped::new(to_samples.transform_point2(corner)));
        let placed = &Placed {
            scissor: placed.scissor.intersection(Window::between(a, c).union(Window::between(b, d))),
            ..*placed
        };
        let sheet = Sheet { placed, to_samples, size, is_clip: false };
        let is_upright = a.x == d.x && a.y == b.y;
        let border = (!is_upright).then(|| {
            let segments = corners.map(Segment::Line).to_vec();
            let path = Path { segments, fill_rule: FillRule::Nonzero, paint: drawing::Paint::Solid(Color::WHITE) };
            self.plan_nodes(Sheet { is_clip: true, ..sheet }, &[Node::Path(path)])
        });
        let children = self.plan_nodes(sheet, &drawing.nodes);
        let extent = children.extent();
        self.add(
            placed,
            extent,
            Opacity::Mixed,
            Primitive::Group(Group { opacity: placed.opacity, clip: border, children }),
        );
    }

    fn plan_nodes(&mut self, sheet: Sheet<'a, '_>, nodes: &[Node]) -> Items<'a> {
        let mut items = Items::default();
        for node in nodes {
            let (window, primitive) = match node {
                Node::Path(path) => self.plan_path(sheet, path),
                Node::Group(group) => {
                    let clip =
                        group.clip.as_ref().map(|nodes| self.plan_nodes(Sheet { is_clip: true, ..sheet }, nodes));
                    let children = self.plan_nodes(sheet, &group.children);
                    let window = clip.iter().fold(children.extent(), |window, clip| window.intersection(clip.extent()));
                    (window, Primitive::Group(Group { opacity: group.opacity, clip, children }))
                }
            };
            items.push(Item { object: sheet.placed.index, window, opacity: Opacity::Mixed, primitive });
        }
        items
    }

    fn plan_path(&mut self, sheet: Sheet<'a, '_>, path: &Path) -> (Window, Primitive<'a>) {
        let (outline, mut pen) = (&mut self.tables.scratch.outline, DVec2::ZERO);
        outline.clear();
        for segment in &path.segments {
            let place = |point: DVec2| sheet.to_samples.transform_point2(point);
            let vertex = |samples: DVec2| ClipVertex::flat(samples, Varyings::default());
            if let Segment::Move(_) = segment {
                outline.close();
            }
            pen = match *segment {
                Segment::Move(point) | Segment::Line(point) => {
                    outline.push(vertex(place(point)));
                    place(point)
                }
                Segment::Curve([first, second, end]) => {
                    flatten([pen, place(first), place(second), place(end)])
                        .for_each(|point| outline.push(vertex(point)));
                    place(end)
                }
            };
        }
        outline.close();
        let (paint, first) = (sheet.paint(&path.paint), self.tables.polygons.len());
        let window = self.add_edge_table(sheet.placed, &paint);
        (window, Primitive::Fill(Fill { polygons: first..self.tables.polygons.len(), rule: path.fill_rule, paint }))
    }
}

impl<'a> Sheet<'a, '_> {
    fn paint(&self, own: &drawing::Paint) -> Paint<'a> {
        let Self { placed, size, is_clip, .. } = *self;
        let recolored = placed.object.color.as_ref().filter(|_| !is_clip);
        let paint = recolored.map_or_else(|| own.clone(), |_| drawing::Paint::Solid(Color::from_vec4(placed.color)));
        let texture = placed.object.texture.as_ref().filter(|_| !is_clip);
        match (paint, placed.object.fragment_shader.as_deref().filter(|_| !is_clip)) {
            (drawing::Paint::Solid(color), None) if texture.is_none() => Paint::Solid(color.to_vec4()),
            (paint, shader) => Paint::Mapped(Box::new(MappedPaint {
                paint,
                to_drawing: self.to_samples.inverse(),
                size,
                texture,
                shader,
                time: placed.time(),
            })),
        }
    }
}

impl MappedPaint<'_> {
    pub fn draw(&self, band: &mut Band, span: Span) {
        let to_uv = |step: DVec2| (step / self.size * DVec2::new(1.0, -1.0)).as_vec2();
        let [across, up] = [self.to_drawing.x_axis, self.to_drawing.y_axis].map(to_uv);
        band.reach(span.window());
        for x in span.start..span.end {
            let point = self.to_drawing.transform_point2(DVec2::new(x.into(), span.y.into()));
            let mut color = paint_at(&self.paint, point);
            let uv = to_uv(point) + Vec2::Y;
            if let Some(texture) = self.texture {
                color *= texture.sample(uv, across, up, true);
            }
            if let Some(shader) = self.shader {
                let fragment = Fragment {
                    position: point.extend(0.0).as_vec3().to_array(),
                    normal: DVec3::Z.as_vec3().to_array(),
                    uv: uv.to_array(),
                    color: Color::from_vec4(color),
                    time: self.time,
                };
                color = shader.shade(fragment).held().to_vec4();
            }
            band.write(band.index(x, span.y), None, color);
        }
    }
}

impl Group<'_> {
    /// Over an opaque picture, fading a group is the same as drawing it whole and then fading back to what was there.
    pub fn draw(&self, plan: &Plan, worker: &mut Worker, window: Window) {
        if self.opacity >= 1.0 && self.clip.is_none() {
            return worker.draw_items(plan, &self.children, window);
        }
        let spans = || window.rows().map(|y| Span { y, start: window.left, end: window.right });
        let copy = |worker: &mut Worker| {
            worker.band.reach(window);
            let mut samples = worker.copies.pop().unwrap_or_default();
            samples.clear();
            spans().for_each(|span| samples.extend_from_slice(worker.band.colors_mut(span)));
            samples
        };
        let width = window.columns().len();
        let before = copy(worker);
        let mask = self.clip.as_ref().map(|clip| {
            let inspector = worker.band.inspector.take();
            spans().for_each(|span| worker.band.colors_mut(span).fill(0));
            worker.draw_items(plan, clip, window);
            let mask = copy(worker);
            spans().zip(before.chunks(width)).for_each(|(span, row)| worker.band.colors_mut(span).copy_from_slice(row));
            worker.band.inspector = inspector;
            mask
        });
        let first_record = worker.band.inspector.as_ref().map_or(0, Inspector::recorded);
        worker.draw_items(plan, &self.children, window);
        if let Some(mut inspector) = worker.band.inspector.take() {
            inspector.fade(first_record, self.opacity, |index| {
                let (x, y) = worker.band.position(index);
                mask.as_ref()
                    .is_none_or(|mask| mask[(y - window.bottom) as usize * width + (x - window.left) as usize] != 0)
            });
            worker.band.inspector = Some(inspector);
        }
        worker.band.reach(window);
        for (span, row_start) in spans().zip((0..).step_by(width)) {
            for (sample, index) in worker.band.colors_mut(span).iter_mut().zip(row_start..) {
                if mask.as_ref().is_some_and(|mask| mask[index] == 0) {
                    *sample = before[index];
                } else if self.opacity < 1.0 && *sample != before[index] {
                    let drawn: Vec4 = Color::from(unpack(*sample)).with_alpha(self.opacity).to_vec4();
                    *sample = Blend::new(drawn).over(before[index]);
                }
            }
        }
        worker.copies.extend(mask.into_iter().chain([before]));
    }
}
