//! Colouring a mesh or an image by one of its properties.

use std::sync::Arc;

use super::{ImageInstance, Object};
use crate::base::colormap::Colormap;
use crate::base::error::Result;
use crate::scene::Scene;
use crate::scene::color_scale::{ColorBy, ColorScale, Coloring, ValueSummary, find_name, unknown_property};

/// Colour by value.
impl Object {
    /// Colours a mesh or an image by one of its properties, with a legend. A mesh also has `x`, `y`, `z` and `overhang`.
    ///
    /// ```
    /// use rastr::{Colormap, Mesh, Object, Shape};
    ///
    /// let ring = Object::mesh(Mesh::shape(Shape::Torus)).colormap(Colormap::Turbo).color_by("x")?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh or the image has no such property.
    pub fn color_by(mut self, property: &str) -> Result<Self> {
        self.recolor(&ColorBy::property(property)).map(|()| self)
    }

    /// Sets the values that get the first and the last colour. The default range is that of all but the outliers.
    pub fn color_range(self, low: f64, high: f64) -> Self {
        let range = (low.is_finite() && high.is_finite()).then(|| [low.min(high), low.max(high)]);
        self.recolored(&ColorBy { range, ..ColorBy::default() })
    }

    /// Sets the colours that stand for the values.
    pub fn colormap(self, colormap: Colormap) -> Self {
        self.recolored(&ColorBy { colormap: Some(colormap), ..ColorBy::default() })
    }

    /// Sets whether colouring by value comes with a legend. It does by default.
    pub fn legend(mut self, shows: bool) -> Self {
        self.show_legend(shows);
        self
    }

    pub(crate) fn show_legend(&mut self, shows: bool) {
        match &mut self.kind {
            super::ObjectKind::Mesh(mesh) => mesh.coloring.hides_legend = !shows,
            super::ObjectKind::Drawing(super::DrawingInstance(_, Some(image))) => image.coloring.hides_legend = !shows,
            _ => {}
        }
    }

    pub(super) fn recolored(mut self, wanted: &ColorBy) -> Self {
        self.recolor(wanted).expect("only the name of a property can be wrong");
        self
    }

    /// How the object is coloured by value, if its kind can be. A surface cannot: its points are made for each frame.
    pub(crate) fn coloring(&self) -> Option<&Coloring> {
        let mesh = self.mesh_instance().filter(|it| !it.deformation.as_ref().is_some_and(|it| it.is_surface()));
        mesh.map(|mesh| &*mesh.coloring).or(self.image_instance().map(|image| &image.coloring))
    }

    /// The names of all that the object can be coloured by.
    pub(crate) fn property_names(&self) -> Vec<&str> {
        match (self.image_instance(), self.mesh_instance()) {
            (Some(it), _) => it.image.channels().iter().map(|channel| channel.name.as_str()).collect(),
            (_, Some(it)) if self.coloring().is_some() => it.own_mesh().field_names(),
            _ => Vec::new(),
        }
    }

    /// The object's choice with `wanted` laid over it, in which the property is spelt as the object has it.
    fn choice_with(&self, wanted: &ColorBy) -> Result<ColorBy> {
        let (names, own) = (self.property_names(), self.coloring().map(|it| it.choice.clone()).unwrap_or_default());
        let Some(name) = &wanted.property else { return Ok(own.merged(wanted)) };
        match find_name(name, &names) {
            Some(name) => Ok(own.merged(&ColorBy { property: Some(name.to_owned()), ..*wanted })),
            None if name == ColorBy::NONE => {
                Ok(ColorBy { colormap: own.merged(wanted).colormap, ..ColorBy::default() })
            }
            None => Err(unknown_property(name, &names)),
        }
    }

    pub(crate) fn summary(&self, name: &str) -> Option<ValueSummary> {
        let of_mesh = self.mesh_instance().map(|it| it.own_mesh().summary(name, it.z_up));
        of_mesh.or_else(|| self.image_instance().map(|it| it.image.summary(name)))
    }

    /// Lays `wanted` over the object's own choice. An object of another kind is left as it is.
    pub(crate) fn recolor(&mut self, wanted: &ColorBy) -> Result<()> {
        let Some(&Coloring { hides_legend, .. }) = self.coloring() else { return Ok(()) };
        let choice = self.choice_with(wanted)?;
        if choice.property.is_some() {
            self.texture = None;
        }
        let scale = choice.property.as_ref().and_then(|name| Some(ColorScale::new(name, self.summary(name)?, &choice)));
        let coloring = Coloring { choice, scale: scale.map(Arc::new), hides_legend };
        if let Some(ImageInstance { image, coloring: old }) = self.image_instance() {
            if old.choice != coloring.choice {
                self.kind = ImageInstance { image: image.clone(), coloring }.into_drawing().into();
            }
        } else if let super::ObjectKind::Mesh(instance) = &mut self.kind {
            instance.set_coloring(coloring, &mut self.color);
        }
        Ok(())
    }
}

impl Scene {
    /// Lays `wanted` over the choice of each object. Those that it gives a property share one range.
    ///
    /// It is an error if there are objects with properties, and none has that one.
    pub(crate) fn recolor(&mut self, wanted: &ColorBy) -> Result<()> {
        let choices: Vec<_> = self.objects.iter().map(|it| it.coloring().map(|_| it.choice_with(wanted))).collect();
        let open = self.objects.iter().zip(&choices).filter_map(|(object, choice)| {
            let choice = choice.as_ref()?.as_ref().ok().filter(|it| wanted.property.is_some() && it.range.is_none())?;
            object.summary(choice.property.as_ref()?).filter(|it| it.extremes.is_some()).map(|it| it.usual)
        });
        let ranges: Vec<_> = open.collect();
        let shared =
            ranges.iter().copied().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).filter(|_| ranges.len() > 1);
        if choices.iter().flatten().all(Result::is_err) && choices.iter().any(Option::is_some) {
            let mut names = Vec::new();
            for name in self.objects.iter().flat_map(Object::property_names) {
                names.extend((!names.contains(&name)).then_some(name));
            }
            return Err(unknown_property(wanted.property.as_deref().unwrap_or_default(), &names));
        }
        for (object, choice) in self.objects.iter_mut().zip(choices) {
            if let Some(Ok(choice)) = choice {
                object.recolor(&ColorBy { range: choice.range.or(shared), ..wanted.clone() })?;
            }
        }
        Ok(())
    }

    /// The colouring of each object that is coloured by value.
    pub(crate) fn colorings(&self) -> impl Iterator<Item = (&Coloring, &Arc<ColorScale>)> {
        self.objects.iter().filter_map(Object::coloring).filter_map(|it| Some((it, it.scale.as_ref()?)))
    }

    pub(crate) fn has_legend(&self) -> bool {
        self.colorings().any(|(coloring, _)| !coloring.hides_legend)
    }
}
