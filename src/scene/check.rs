//! The mistakes that a scene file would be refused for, found in a scene that was built in Rust.

use super::{
    Antialias, Camera, CameraProjection, Canvas, HasValues, Light, LightKind, Object, ObjectKind, Scene, Value,
};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// The numbers that a key takes, and the words for them.
type Range = (fn(f64) -> bool, &'static str);

fn range_of(key: &str) -> Range {
    match key {
        "opacity" | "color" | "colors" | "stroke" | "background" | "emissive" | "metallic" | "roughness" | "draw" => {
            (|number| (0.0..=1.0).contains(&number), "a number from 0 to 1")
        }
        "radius" | "width" | "dash" | "arrow_size" | "size" | "specular" | "shininess" | "crease" | "intensity" => {
            (|number| number >= 0.0 && number.is_finite(), "a finite number of 0 or more")
        }
        "fov" => (|number| 0.0 < number && number < 180.0, "a number above 0 and below 180"),
        "height" => (|number| number > 0.0 && number.is_finite(), "a finite number above 0"),
        _ => (f64::is_finite, "a finite number"),
    }
}

fn constant(value: &Value) -> Option<f64> {
    (!value.is_animated()).then(|| value.at(0.0))
}

/// The mistakes in one part of a scene.
#[derive(Default)]
struct Mistakes(Vec<String>);

impl Mistakes {
    fn add_if(&mut self, is_wrong: bool, message: impl FnOnce() -> String) {
        self.0.extend(is_wrong.then(message));
    }

    /// Checks each constant against the range of its key, which is `key` unless it has its own. A key is named once.
    fn check_values(&mut self, key: &'static str, values: &impl HasValues, skipped: &[&'static str]) {
        let mut skipped = skipped.to_vec();
        values.any_value(key, &mut |key, value| {
            let (holds, wanted) = range_of(key);
            if let Some(number) = constant(value).filter(|&number| !holds(number) && !skipped.contains(&key)) {
                self.0.push(format!("`{key}` takes {wanted}, not {number}"));
                skipped.push(key);
            }
            false
        });
    }

    fn errors(self, owner: impl Fn() -> String) -> impl Iterator<Item = Error> {
        self.0.into_iter().map(move |message| Error::invalid(format!("{}{message}", owner())))
    }

    fn of_settings(scene: &Scene) -> Self {
        let mut found = Self::default();
        found.check_values("background", &scene.background, &[]);
        if let Some(Antialias::Samples(samples)) = scene.antialias {
            found.add_if(![1, 2, 4, 8].contains(&samples), || format!("`antialias` takes 1, 2, 4 or 8, not {samples}"));
        }
        match scene.canvas {
            Canvas::Output => {}
            Canvas::Pixels(width, height) => {
                let most = limits::FRAME_SIDE;
                found.add_if(![width, height].iter().all(|side| (1..=most).contains(side)), || {
                    format!("a canvas takes 1 to {most} pixels a side, not {width} × {height}")
                });
            }
            Canvas::Size(width, height) => found.add_if(![width, height].into_iter().all(range_of("height").0), || {
                format!("a canvas takes a finite size above 0, not {width} × {height}")
            }),
        }
        found
    }

    fn of_camera(camera: &Camera) -> Self {
        let mut found = Self::default();
        for (key, point) in [("position", &camera.position), ("target", &camera.target), ("up", &camera.up)] {
            found.check_values(key, point, &[]);
        }
        let (near, far) = (camera.near.as_ref().and_then(constant), camera.far.as_ref().and_then(constant));
        found.check_values("near", &camera.near, &[]);
        found.check_values("far", &camera.far, &[]);
        match &camera.projection {
            CameraProjection::Orthographic { height } => found.check_values("height", height, &[]),
            CameraProjection::Perspective { fov } => {
                found.check_values("fov", fov, &[]);
                for (key, distance) in [("near", near), ("far", far)] {
                    let is_behind = distance.is_some_and(|distance| distance <= 0.0);
                    found.add_if(is_behind, || format!("`{key}` must be above 0 for a perspective camera"));
                }
            }
        }
        found.add_if(near.zip(far).is_some_and(|(near, far)| far <= near), || {
            "`far` must be greater than `near`".into()
        });
        found.add_if(camera.stands_on_target(), || "it stands on its own target".into());
        found
    }

    fn of_light(light: &Light) -> Self {
        let mut found = Self::default();
        found.check_values("color", &light.color, &[]);
        found.check_values("intensity", &light.intensity, &[]);
        match &light.kind {
            LightKind::Ambient => {}
            LightKind::Directional { from } => found.check_values("from", from, &[]),
            LightKind::Point { position } => found.check_values("position", position, &[]),
        }
        found
    }

    fn of_object(object: &Object) -> Self {
        let mut found = Self::default();
        // A curve has gaps where its points are not finite.
        let skipped: &[_] = match &object.kind {
            _ if object.is_curve() => &["points", "colors"],
            ObjectKind::Rect(_) => {
                // Unlike the size of a text, that of a rectangle may be negative.
                let sides = object.points()[1].coordinates.iter().filter_map(constant);
                found.add_if(!sides.sum::<f64>().is_finite(), || "`size` takes finite numbers".into());
                &["size"]
            }
            _ => &[],
        };
        found.check_values("", object, skipped);
        found.0.extend(object.as_plot().into_iter().flat_map(|plot| plot.data().plot.mistakes()));
        for group in object.transform.chain().filter_map(|transform| transform.parent.as_ref()) {
            found.check_values("", group.transform(), &[]);
            found.check_values("opacity", group.own_opacity(), &[]);
        }
        let points = object.points();
        found.add_if(points.iter().any(|point| point.in_world != object.in_world), || {
            "2D and 3D points are mixed".into()
        });
        let mut check_length = |key: &str, length: usize, outline: usize| {
            let is_wrong = ![0, outline, points.len()].contains(&length);
            found.add_if(is_wrong, || format!("`{key}` has a length of {length}, for {outline} points"));
        };
        match &object.kind {
            ObjectKind::Polygon(polygon) => {
                let outline = polygon.first_hole().unwrap_or(points.len());
                check_length("colors", object.colors.len(), outline);
                check_length("uvs", polygon.uvs.len(), outline);
                let shortest = polygon.contours().map(<[_]>::len).min().unwrap_or(0);
                found.add_if(shortest < 3, || format!("an outline takes 3 or more points, not {shortest}"));
            }
            ObjectKind::Line(_) => {
                check_length("colors", object.colors.len(), points.len());
                found.add_if(points.len() < 2, || format!("a line takes 2 or more points, not {}", points.len()));
            }
            ObjectKind::Bezier(_) => {
                let (count, most) = (points.len(), limits::CONTROL_POINTS);
                found.add_if(!(2..=most).contains(&count), || {
                    format!("`control` takes 2 to {most} points, not {count}")
                });
            }
            ObjectKind::Mesh(instance) => {
                found.check_values("crease", &Value::from(instance.crease), &[]);
                let known = if instance.hidden.is_empty() { Vec::new() } else { instance.mesh.part_names() };
                for name in instance.hidden.iter().filter(|name| !known.contains(&name.as_ref())) {
                    found.0.push(format!("the model has no part \"{name:.60}\""));
                }
            }
            _ => {}
        }
        found
    }
}

impl Object {
    /// Finds the mistakes that a scene file would have reported, such as a polygon of two points or a negative radius.
    ///
    /// # Errors
    /// The first mistake. [`Error::all`] gives every one.
    pub fn check(&self) -> Result<()> {
        Error::of_all(Mistakes::of_object(self).errors(String::new)).map_or(Ok(()), Err)
    }
}

impl Scene {
    /// Finds the mistakes that a scene file would have reported, in the settings, the camera, the lights and the
    /// objects. Values that change with time are not checked, as they are not in a file.
    ///
    /// ```
    /// use rastr::{Object, Scene};
    ///
    /// let scene = Scene::new().object(Object::circle([5, 5], -2).name("sun"));
    /// assert_eq!(scene.check().unwrap_err().message(), "`sun`: `radius` takes a finite number of 0 or more, not -2");
    /// ```
    ///
    /// # Errors
    /// The first mistake. [`Error::all`] gives the first 50.
    pub fn check(&self) -> Result<()> {
        let lights = self.lights.iter().enumerate();
        let objects = self.objects.iter().enumerate();
        let errors = (Mistakes::of_settings(self).errors(String::new))
            .chain(Mistakes::of_camera(&self.camera).errors(|| "the camera: ".into()))
            .chain(lights.flat_map(|(at, it)| Mistakes::of_light(it).errors(move || format!("light {}: ", at + 1))))
            .chain(
                objects.flat_map(|(at, it)| Mistakes::of_object(it).errors(move || format!("`{}`: ", self.label(at)))),
            );
        Error::of_all(errors.take(limits::SCENE_ERRORS)).map_or(Ok(()), Err)
    }
}
