//! The properties that matter for drawing.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::quantity::Axis::{self, Diagonal, X, Y};
use Grammar::{Any, Color, Keyword, Length, Lengths, Opacity, Paint, Reference, Size};

pub(super) struct Property {
    pub name: &'static str,
    pub grammar: Grammar,
    /// `None` if it is not inherited.
    pub initial: Option<&'static str>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// usvg reads it, and it may be an attribute.
    Presentation,
    /// usvg reads it in `style` alone.
    Style,
    /// usvg reads it as an attribute of these elements alone. On HTML it may be part of a label's layout.
    Geometry(&'static str),
    /// Only this pass reads it.
    Own,
    /// For the HTML of labels. What cannot be read in it passes without a warning.
    Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grammar {
    Any,
    /// One of these, which spaces separate.
    Keyword(&'static str),
    Color,
    Paint,
    Opacity,
    Length(Axis),
    /// A length that is not negative.
    Size(Axis),
    Lengths(Axis),
    Reference,
    Dashes,
    Filter,
    FontFamily,
    FontSize,
    FontWeight,
    MiterLimit,
    PaintOrder,
    Path,
    Spacing,
    Transform,
    TransformOrigin,
    /// `translate`, `rotate` or `scale`.
    TransformPart,
}

const BOXES: &str = "rect image svg foreignObject use symbol";
const BLEND_MODES: &str = "normal multiply screen overlay darken lighten color-dodge color-burn hard-light \
    soft-light difference exclusion hue saturation color luminosity plus-lighter";
const IMAGE_RENDERINGS: &str = "auto optimizeQuality optimizeSpeed smooth high-quality crisp-edges pixelated";

const fn inherited(name: &'static str, grammar: Grammar, initial: &'static str) -> Property {
    Property { name, grammar, initial: Some(initial), role: Role::Presentation }
}

const fn single(name: &'static str, grammar: Grammar) -> Property {
    Property { name, grammar, initial: None, role: Role::Presentation }
}

const fn geometry(name: &'static str, grammar: Grammar, elements: &'static str) -> Property {
    single(name, grammar).with(Role::Geometry(elements))
}

const fn layout(name: &'static str) -> Property {
    single(name, Any).with(Role::Layout)
}

impl Property {
    const fn with(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

static ALL: &[Property] = &[
    inherited("clip-rule", Keyword("nonzero evenodd"), "nonzero"),
    inherited("color", Color, "black"),
    inherited("color-interpolation", Keyword("auto sRGB linearRGB"), "sRGB"),
    inherited("color-interpolation-filters", Keyword("auto sRGB linearRGB"), "linearRGB"),
    inherited("color-scheme", Any, "normal").with(Role::Own),
    inherited("direction", Any, "ltr"),
    inherited("dominant-baseline", Any, "auto"),
    inherited("fill", Paint, "black"),
    inherited("fill-opacity", Opacity, "1"),
    inherited("fill-rule", Keyword("nonzero evenodd"), "nonzero"),
    inherited("font-family", Grammar::FontFamily, "serif"),
    inherited("font-kerning", Any, "auto").with(Role::Style),
    inherited("font-optical-sizing", Any, "auto"),
    inherited("font-size", Grammar::FontSize, "medium"),
    inherited("font-size-adjust", Any, "none"),
    inherited("font-stretch", Any, "normal"),
    inherited("font-style", Keyword("normal italic oblique"), "normal"),
    inherited("font-variant", Any, "normal"),
    inherited("font-variation-settings", Any, "normal"),
    inherited("font-weight", Grammar::FontWeight, "normal"),
    inherited("image-rendering", Keyword(IMAGE_RENDERINGS), "auto").with(Role::Style),
    inherited("letter-spacing", Grammar::Spacing, "normal"),
    inherited("marker-end", Reference, "none"),
    inherited("marker-mid", Reference, "none"),
    inherited("marker-start", Reference, "none"),
    inherited("paint-order", Grammar::PaintOrder, "normal"),
    inherited("shape-rendering", Keyword("auto optimizeSpeed crispEdges geometricPrecision"), "auto"),
    inherited("stroke", Paint, "none"),
    inherited("stroke-dasharray", Grammar::Dashes, "none"),
    inherited("stroke-dashoffset", Length(Diagonal), "0"),
    inherited("stroke-linecap", Keyword("butt round square"), "butt"),
    inherited("stroke-linejoin", Keyword("miter miter-clip round bevel arcs"), "miter"),
    inherited("stroke-miterlimit", Grammar::MiterLimit, "4"),
    inherited("stroke-opacity", Opacity, "1"),
    inherited("stroke-width", Size(Diagonal), "1"),
    inherited("text-anchor", Keyword("start middle end"), "start"),
    inherited("text-rendering", Keyword("auto optimizeSpeed optimizeLegibility geometricPrecision"), "auto"),
    inherited("visibility", Keyword("visible hidden collapse"), "visible"),
    inherited("white-space", Any, "normal"),
    inherited("word-spacing", Grammar::Spacing, "normal"),
    inherited("writing-mode", Any, "lr-tb"),
    single("alignment-baseline", Any),
    single("background-color", Color),
    single("baseline-shift", Any),
    single("clip-path", Reference),
    single("display", Any),
    single("filter", Grammar::Filter),
    single("flood-color", Color),
    single("flood-opacity", Opacity),
    single("isolation", Keyword("auto isolate")).with(Role::Style),
    single("lighting-color", Color),
    single("mask", Reference),
    single("mask-type", Keyword("luminance alpha")),
    single("mix-blend-mode", Keyword(BLEND_MODES)).with(Role::Style),
    single("opacity", Opacity),
    single("overflow", Any),
    single("stop-color", Color),
    single("stop-opacity", Opacity),
    single("text-decoration", Any),
    single("transform", Grammar::Transform),
    single("transform-origin", Grammar::TransformOrigin),
    single("unicode-bidi", Any),
    single("vector-effect", Keyword("none non-scaling-stroke")),
    single("transform-box", Keyword("view-box fill-box stroke-box content-box border-box")).with(Role::Own),
    single("translate", Grammar::TransformPart).with(Role::Own),
    single("rotate", Grammar::TransformPart).with(Role::Own),
    single("scale", Grammar::TransformPart).with(Role::Own),
    single("backdrop-filter", Keyword("none")).with(Role::Own),
    single("text-shadow", Keyword("none")).with(Role::Own),
    single("text-transform", Keyword("none")).with(Role::Own),
    geometry("x", Length(X), BOXES),
    geometry("y", Length(Y), BOXES),
    geometry("width", Size(X), BOXES),
    geometry("height", Size(Y), BOXES),
    geometry("cx", Length(X), "circle ellipse"),
    geometry("cy", Length(Y), "circle ellipse"),
    geometry("r", Size(Diagonal), "circle"),
    geometry("rx", Size(X), "rect ellipse"),
    geometry("ry", Size(Y), "rect ellipse"),
    geometry("d", Grammar::Path, "path"),
    inherited("line-height", Any, "normal").with(Role::Layout),
    inherited("text-align", Any, "start").with(Role::Layout),
    layout("align-items"),
    layout("flex-direction"),
    layout("justify-content"),
    layout("margin-bottom"),
    layout("margin-left"),
    layout("margin-right"),
    layout("margin-top"),
    layout("max-width"),
    layout("padding-bottom"),
    layout("padding-left"),
    layout("padding-right"),
    layout("padding-top"),
    layout("vertical-align"),
];

/// Attributes that CSS cannot set, but that may have its units.
static POSITIONS: &[Property] = &[
    geometry("x", Lengths(X), "text tspan"),
    geometry("y", Lengths(Y), "text tspan"),
    geometry("dx", Lengths(X), "text tspan"),
    geometry("dy", Lengths(Y), "text tspan"),
    geometry("x1", Length(X), "line"),
    geometry("y1", Length(Y), "line"),
    geometry("x2", Length(X), "line"),
    geometry("y2", Length(Y), "line"),
];

static BY_NAME: LazyLock<HashMap<&str, &Property>> = LazyLock::new(|| ALL.iter().map(|it| (it.name, it)).collect());

/// In CSS, where case does not matter.
pub(super) fn named(name: &str) -> Option<&'static Property> {
    BY_NAME.get(name).or_else(|| BY_NAME.get(name.to_ascii_lowercase().as_str())).copied()
}

/// The property that an attribute of an element with this tag sets. Path data is left to usvg.
pub(super) fn attribute(tag: &str, name: &str) -> Option<&'static Property> {
    let fits = |property: &&Property| match property.role {
        // In an animation `fill` means something else, as the properties of fonts do in `<font-face>`.
        Role::Presentation => !tag.starts_with("animate") && !matches!(tag, "set" | "font-face"),
        Role::Geometry(_) => name != "d" && property.applies_to(tag),
        _ => name == "image-rendering",
    };
    BY_NAME.get(name).copied().filter(fits).or_else(|| POSITIONS.iter().filter(|it| it.name == name).find(fits))
}

impl Property {
    pub fn applies_to(&self, tag: &str) -> bool {
        match self.role {
            Role::Geometry(tags) => tags.split(' ').any(|it| it == tag),
            _ => true,
        }
    }

    pub fn is_radius(&self) -> bool {
        matches!(self.name, "r" | "rx" | "ry")
    }
}
