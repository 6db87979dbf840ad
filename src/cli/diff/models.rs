//! Comparing two meshes or clouds by their geometry.

use glam::{DVec2, DVec3, UVec2};
use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::operand::{Content, Operand};
use super::{Comparison, DiffArgs, Review};
use crate::base::error::Result;
use crate::cells::DEFAULT_CELL_ASPECT;
use crate::cli::output::hanging;
use crate::cli::test::Reporter;
use crate::facts::comparison::{DISTANCE, Distances, ModelComparison, Motion};
use crate::facts::{fact_text, number};
use crate::frame::Frame;
use crate::geometry::mesh_to_world;
use crate::load::{LoadedScene, SceneOptions};
use crate::render::View;
use crate::scene::Scene;
use crate::snapshot::ending;

/// The size of each model in the picture that `-o` writes.
const PICTURE_SIZE: (u32, u32) = (800, 600);
/// The fewest rows that the report's pictures are drawn in, and the most.
const PICTURE_ROWS: (usize, usize) = (8, 24);

pub(super) struct ModelReport {
    names: [String; 2],
    found: ModelComparison,
    /// The first model, whose format says which way is up in both pictures.
    first: LoadedScene,
    scene_options: SceneOptions,
    size: Option<(u32, u32)>,
}

impl ModelReport {
    /// Compares the two, if both are models.
    pub fn new(operands: [&Operand; 2], args: &DiffArgs) -> Option<Result<Self>> {
        let (Content::Scene(first), Content::Scene(second)) = (&operands[0].content, &operands[1].content) else {
            return None;
        };
        let meshes = [first.model()?, second.model()?];
        // Splats have far more to them than their centres, so two sets are compared by their pictures.
        if meshes.iter().all(|mesh| mesh.splats().is_some()) {
            return None;
        }
        let found = ModelComparison::of(meshes, args.tolerance);
        Some(found.map(|found| Self {
            names: operands.map(|operand| operand.name.clone()),
            found,
            first: (**first).clone(),
            scene_options: args.frame_args.scene_args.scene_options(),
            size: args.frame_args.pixels,
        }))
    }

    /// A length, without the digits that are only the rounding of the files.
    fn length(&self, value: f64, digits: usize) -> Value {
        rounded(value, self.found.precision / 100.0, digits)
    }

    fn point(&self, point: DVec3) -> Value {
        point.to_array().map(|it| rounded(it, 10.0 * self.found.precision, 15)).into()
    }

    /// The record and the words for each part of the motion, in the order in which they apply.
    fn causes(&self) -> Vec<(Value, String)> {
        let Some(motion @ Motion { scale, offset, tolerance, .. }) = self.found.motion else { return Vec::new() };
        let (mut causes, scale) = (Vec::new(), number(scale, 6));
        if let Some([from, to]) = motion.units() {
            let words = format!("scaled by {}, as from {from} to {to}", fact_text(&scale));
            causes.push((json!({ "cause": "units", "scale": scale, "from": from, "to": to }), words));
        } else if scale != 1 {
            causes.push((json!({ "cause": "scaled", "scale": scale }), format!("scaled by {}", fact_text(&scale))));
        }
        let (axis, degrees) = motion.axis_and_angle();
        let [x, y, z, degrees] = [axis.x, axis.y, axis.z, degrees].map(|it| rounded(it, 1e-3, 6));
        let axis = [x, y, z];
        let name = axis
            .iter()
            .position(|it| *it == 1)
            .map_or(format!("({})", fact_text(&json!(axis))), |it| ["x", "y", "z"][it].into());
        if motion.is_mirrored() {
            causes.push((json!({ "cause": "mirrored", "axis": axis }), format!("mirrored along {name}")));
        }
        if degrees != 0 {
            causes.push((
                json!({ "cause": "turned", "axis": axis, "degrees": degrees }),
                format!("turned by {degrees}° about {name}"),
            ));
        }
        if offset != DVec3::ZERO {
            let by = Value::from(offset.to_array().map(|it| rounded(it, tolerance, 15)));
            causes.push((json!({ "cause": "moved", "by": by }), format!("moved by {}", fact_text(&by))));
        }
        causes
    }

    fn headline(&self) -> String {
        let ([a, b], within) = (&self.names, fact_text(&number(self.found.tolerance, 2)));
        match self.causes().into_iter().map(|cause| cause.1).collect::<Vec<_>>().join(", then ") {
            _ if self.is_same() => format!("{a} and {b} are the same, to within {within}"),
            _ if !self.found.is_apart() => {
                format!("{a} and {b} lie within {within} of each other, but differ in their facts")
            }
            motion if motion.is_empty() => format!("{b} differs from {a} by {}", self.up_to()),
            motion => format!("{b} is {a} {motion}"),
        }
    }

    fn up_to(&self) -> String {
        format!("up to {}", fact_text(&self.length(self.found.max_distance(), 4)))
    }

    /// The table of the distances and of the facts that changed, with a column for each model.
    fn table(&self, columns: usize) -> Vec<String> {
        let each =
            |value: &dyn Fn(&Distances) -> Value| self.found.distances.each_ref().map(|it| fact_text(&value(it)));
        let mut rows = vec![("", self.names.each_ref().map(|name| ending(name, columns.saturating_sub(26) / 2)))];
        if self.found.is_apart() {
            let farthest =
                |it: &Distances| if it.max > self.found.tolerance { self.point(it.farthest) } else { "-".into() };
            rows.push(("greatest distance", each(&|it| self.length(it.max, 4))));
            rows.extend(self.found.motion.is_none().then(|| ("  at", each(&farthest))));
            rows.push(("mean distance", each(&|it| self.length(it.mean, 4))));
        }
        rows.extend(self.found.changed.iter().map(|(name, values)| (*name, values.each_ref().map(fact_text))));
        let width = rows.iter().map(|row| row.1[0].width()).max().unwrap_or(0);
        rows.iter().map(|(name, [a, b])| format!("  {name:17}  {a}{}  {b}", " ".repeat(width - a.width()))).collect()
    }

    /// The two models in the colours of their distances, on one scale, and seen from the side of the greatest.
    fn scenes(&self) -> Result<[Scene; 2]> {
        let (found, most) = (&self.found, self.found.max_distance().max(self.found.tolerance));
        let (first, second) = rayon::join(|| found.with_distances(0), || found.with_distances(1));
        let mut scenes = [
            self.first.colored_like(first, DISTANCE, most)?.scene,
            self.first.colored_like(second, DISTANCE, most)?.scene,
        ];
        for scene in &mut scenes {
            self.scene_options.apply(scene)?;
        }
        let side = usize::from(found.distances[1].max > found.distances[0].max);
        let has_place = found.is_apart() && found.motion.is_none() && !self.scene_options.sets_camera();
        if let Some(model) = scenes[side].model().filter(|_| has_place) {
            let toward =
                mesh_to_world(model, glam::DAffine3::IDENTITY).transform_point3(found.distances[side].farthest);
            let sign = |along: f64| if along < -0.2 * toward.length() { -1.0 } else { 1.0 };
            let angles = DVec2::new(sign(toward.x) * (90.0 - 55.0 * sign(toward.z)), 25.0 * sign(toward.y));
            for scene in &mut scenes {
                scene.camera.look_from(angles);
            }
        }
        Ok(scenes)
    }

    fn pictures(&self, reporter: &Reporter, (columns, rows): (usize, usize)) -> Result<Vec<String>> {
        let (width, glyphs) = ((columns as u32).min(6 * rows as u32 + 20) / 2, reporter.glyphs());
        let (across, up) = glyphs.cell_pixels();
        let view = View {
            is_for_terminal: true,
            ..View::new(width * across, rows as u32 * up)
                .pixel_aspect(glyphs.pixel_aspect(DEFAULT_CELL_ASPECT))
                .for_cells(glyphs)
        };
        let [left, right] = self.scenes()?.map(|scene| scene.render(&view).map(|it| reporter.paint_frame(&it)));
        Ok(left?.into_iter().zip(right?).map(|(left, right)| left + &right).collect())
    }
}

impl Comparison for ModelReport {
    fn is_same(&self) -> bool {
        self.found.is_same()
    }

    fn to_json(&self) -> Value {
        let found = &self.found;
        let one_way = |it: &Distances| json!({ "max": self.length(it.max, 6), "mean": self.length(it.mean, 6), "at": self.point(it.farthest) });
        json!({
            "same": self.is_same(),
            "max_distance": self.length(found.max_distance(), 6),
            "mean_distance": self.length(found.mean_distance(), 6),
            "changed": found.changed.iter().map(|(name, values)| ((*name).into(), json!(values))).collect::<Map<_, _>>(),
            "causes": self.causes().into_iter().map(|cause| cause.0).collect::<Value>(),
            "distances": found.distances.each_ref().map(one_way),
            "tolerance": number(found.tolerance, 2),
            "upper_bound": found.is_upper_bound(),
        })
    }

    fn summary(&self) -> String {
        let mut parts: Vec<_> = self.causes().into_iter().map(|cause| cause.1).collect();
        if parts.is_empty() {
            parts.extend(self.found.is_apart().then(|| format!("{} away", self.up_to())));
            let facts = self.found.changed.iter().map(|fact| fact.0).collect::<Vec<_>>().join(", ");
            parts.extend((!facts.is_empty()).then(|| format!("other {facts}")));
        }
        if parts.is_empty() { "the same".into() } else { parts.join("; ") }
    }

    fn report(&self, reporter: &Reporter) -> Vec<String> {
        let (columns, rows) = reporter.screen_size();
        let mut lines = hanging(&self.headline(), columns);
        if self.is_same() {
            return lines;
        }
        lines.extend(self.table(columns));
        if self.found.is_upper_bound() {
            lines.extend(hanging(
                "note: too many triangles overlap to try them all, so the true distances may be less",
                columns,
            ));
        }
        // One line is left for the prompt. Without colours, a picture would not show the distances.
        let rows = rows.saturating_sub(lines.len() + 1).min(PICTURE_ROWS.1);
        if self.found.is_apart() && reporter.is_colored() && rows >= PICTURE_ROWS.0 {
            lines.extend(
                self.pictures(reporter, (columns, rows))
                    .unwrap_or_else(|error| vec![format!("no picture: {}", error.message())]),
            );
        }
        lines
    }

    fn picture(&self) -> Result<Frame> {
        let (width, height) = self.size.map_or(PICTURE_SIZE, |(width, height)| (width.div_ceil(2), height));
        let [left, right] = self.scenes()?.map(|scene| scene.render(&View::new(width, height)));
        let (left, right) = (left?, right?);
        let mut frame = Frame::new(self.size.map_or(2 * width, |size| size.0), height);
        frame.paste(&left, UVec2::ZERO);
        frame.paste(&right, UVec2::X * width);
        Ok(frame)
    }

    fn review(&self) -> Result<Review<'_>> {
        Ok(Review::Models)
    }
}

/// `value` to the decimal place of `error`, and to at most `digits` significant digits.
fn rounded(value: f64, error: f64, digits: usize) -> Value {
    let needed = libm::log10(value.abs()).floor() - libm::log10(error).floor() + 1.0;
    if needed >= 1.0 { number(value, digits.min(needed as usize)) } else { json!(0) }
}
