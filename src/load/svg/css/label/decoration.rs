//! What a box draws behind its content beyond a colour: a conic gradient, and its filtered backdrop.

use glam::{DVec2, DVec4};

use super::content::background;
use crate::load::svg::css::color::hex;
use crate::load::svg::css::conic::ConicGradient;
use crate::load::svg::css::markup::XmlWriter;
use crate::load::svg::css::style::ComputedStyle;
use crate::load::svg::css::syntax::{function, words};
use crate::load::svg::markers;
use crate::scene::drawing::filter::BLUR_CUTOFF;

pub(super) struct BoxDecoration {
    size: DVec2,
    radii: DVec2,
    color: Option<DVec4>,
    gradient: Option<ConicGradient>,
    /// The functions of `backdrop-filter`, and how far beyond the box they read.
    backdrop_filter: Option<(String, f64)>,
    clip_path: Option<String>,
    opacity: Option<String>,
    blend_mode: Option<String>,
}

impl BoxDecoration {
    /// The decoration of a box of this `size`, unless a plain colour is all that it has.
    pub fn of(style: &ComputedStyle<'_>, size: DVec2) -> Option<Self> {
        let get = |name| style.get(name).filter(|it| *it != "none").map(str::to_owned);
        let gradient = style
            .get("background-image")
            .and_then(|text| ConicGradient::read(text, size, &style.metrics, style.color_context));
        let backdrop_filter = get("backdrop-filter").map(|functions| {
            let blurs = words(&functions).filter_map(function).filter(|(name, _)| name == "blur");
            let deviations = blurs.filter_map(|(_, deviation)| style.metrics.length(deviation, 0.0));
            let reach = BLUR_CUTOFF * deviations.sum::<f64>();
            (functions, reach)
        });
        if gradient.is_none() && backdrop_filter.is_none() {
            return None;
        }
        let radius = |side| style.get("border-radius").and_then(|it| style.metrics.length(it, side)).unwrap_or(0.0);
        let radii = DVec2::new(radius(size.x), radius(size.y)).max(DVec2::splat(1e-9));
        // Corners that would overlap shrink together.
        let radii = radii * (size / 2.0 / radii).min_element().min(1.0);
        // On a `foreignObject`, these three are applied to the group that it becomes.
        let own = |name| get(name).filter(|_| style.tag() != "foreignObject");
        let [clip_path, opacity, blend_mode] = ["clip-path", "opacity", "mix-blend-mode"].map(own);
        Some(Self { size, radii, color: background(style), gradient, backdrop_filter, clip_path, opacity, blend_mode })
    }

    /// Writes it with its top left `corner` there. `serial` makes its ids differ from those of any other box.
    pub fn write(&self, corner: DVec2, serial: usize, out: &mut XmlWriter) {
        let place = format!("translate({:e} {:e})", corner.x, corner.y);
        if let Some((functions, reach)) = &self.backdrop_filter {
            let [filter, clip] = ["backdrop", "box"].map(|kind| format!("{}{kind}-{serial}", markers::PREFIX));
            let DVec2 { x: width, y: height } = self.size + 2.0 * reach;
            out.raw("<filter").attribute("id", &filter).number("x", -reach).number("y", -reach);
            out.number("width", width).number("height", height);
            out.raw(r#" filterUnits="userSpaceOnUse" color-interpolation-filters="sRGB">"#);
            out.raw(&markers::background_image()).raw("</filter><clipPath").attribute("id", &clip);
            if let Some(link) = &self.clip_path {
                out.attribute("clip-path", link);
            }
            self.rectangle(out.raw(">")).raw("/></clipPath>");
            // A group around the filtered one would hide the backdrop from it.
            self.group(&place, Some(&format!("url(#{clip})")), out);
            out.attribute("filter", &format!("url(#{filter}) {functions}"));
            self.rectangle(out.raw(">")).raw(r#" fill="black" fill-opacity="0"/></g>"#);
        }
        self.group(&place, self.clip_path.as_deref(), out);
        out.raw(">");
        if let Some(color) = self.color {
            self.rectangle(out).attribute("fill", &hex(color)).raw("/>");
        }
        if let Some(gradient) = &self.gradient {
            let id = format!("{}{serial}", markers::CONIC_GRADIENT);
            gradient.write(&id, out);
            self.rectangle(out).attribute("fill", &format!("url(#{id})")).raw("/>");
        }
        out.raw("</g>");
    }

    /// Starts the tag of a group that has the box's effects.
    fn group(&self, place: &str, clip_path: Option<&str>, out: &mut XmlWriter) {
        let style = self.blend_mode.as_ref().map(|mode| format!("mix-blend-mode:{mode}"));
        out.raw("<g").attribute("transform", place);
        for (name, value) in
            [("clip-path", clip_path), ("opacity", self.opacity.as_deref()), ("style", style.as_deref())]
        {
            if let Some(value) = value {
                out.attribute(name, value);
            }
        }
    }

    /// Starts the tag of the box's shape.
    fn rectangle<'w>(&self, out: &'w mut XmlWriter) -> &'w mut XmlWriter {
        out.raw("<rect").number("width", self.size.x).number("height", self.size.y);
        if self.radii.min_element() > 1e-6 { out.number("rx", self.radii.x).number("ry", self.radii.y) } else { out }
    }
}
