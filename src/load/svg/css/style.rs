//! The computed style that the cascade gives an element.

use std::rc::Rc;

use glam::{DVec2, DVec4};
use usvg::roxmltree::Node;

use super::color::ColorContext;
use super::properties::Property;
use super::quantity::{Axis, LengthContext};
use super::variables::Variables;
use super::{FONT_SIZE, MEDIUM};

pub(super) struct ComputedStyle<'a> {
    pub element: Node<'a, 'a>,
    /// The style that this one inherits from: that of the parent, or of the `<use>` that shows the element.
    pub parent: Option<Rc<Self>>,
    /// The properties that are set on the element itself.
    pub values: Vec<(&'static Property, String)>,
    /// Whether CSS has set the element's transform, which has another name on a gradient or a pattern.
    pub has_css_transform: bool,
    pub variables: Rc<Variables>,
    pub metrics: LengthContext,
    /// The size that percentages in the element's children refer to.
    pub inner_viewport: DVec2,
    pub color_context: ColorContext,
}

impl<'a> ComputedStyle<'a> {
    /// The style that the outermost element inherits.
    pub fn screen(root: Node<'a, 'a>) -> Self {
        // usvg's size for a drawing that states none.
        let viewport = view_box(root).unwrap_or(DVec2::splat(100.0));
        let font_size = FONT_SIZE.into();
        let mut metrics = LengthContext { font_size, root_font_size: MEDIUM, viewport, screen: viewport };
        let side = |name, percent_base| {
            root.attribute(name).and_then(|it| metrics.length(it.trim(), percent_base)).unwrap_or(percent_base)
        };
        metrics.screen = DVec2::new(side("width", viewport.x), side("height", viewport.y));
        Self {
            element: root.document().root(),
            parent: None,
            values: Vec::new(),
            has_css_transform: false,
            variables: Rc::default(),
            metrics,
            inner_viewport: viewport,
            color_context: ColorContext { is_dark: false, current: DVec4::W },
        }
    }

    pub fn tag(&self) -> &'a str {
        self.element.tag_name().name()
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.iter().find(|(property, _)| property.name == name).map(|(_, value)| value.as_str())
    }

    /// This style and all the styles that it inherits from, nearest first.
    pub fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |style| style.parent.as_deref())
    }

    pub fn length(&self, name: &str, axis: Axis) -> Option<f64> {
        self.metrics.length(self.get(name)?, self.metrics.along(axis))
    }

    pub fn point(&self, x: &str, y: &str) -> DVec2 {
        DVec2::new(self.length(x, Axis::X).unwrap_or(0.0), self.length(y, Axis::Y).unwrap_or(0.0))
    }

    /// The size of the viewport that the element sets up, if it does.
    pub fn own_viewport(&self) -> Option<DVec2> {
        if !matches!(self.tag(), "svg" | "symbol") {
            return None;
        }
        let user = self.parent.as_deref().filter(|parent| parent.tag() == "use");
        let side = |name, axis| {
            user.and_then(|it| it.length(name, axis))
                .or_else(|| self.length(name, axis))
                .unwrap_or(self.metrics.along(axis))
        };
        view_box(self.element).or_else(|| Some(DVec2::new(side("width", Axis::X), side("height", Axis::Y))))
    }
}

fn view_box(element: Node<'_, '_>) -> Option<DVec2> {
    element.attribute("viewBox")?.parse::<svgtypes::ViewBox>().ok().map(|it| DVec2::new(it.w, it.h))
}
