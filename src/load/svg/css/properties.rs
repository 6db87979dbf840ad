//! The properties that matter for drawing.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::quantity::Axis::{self, Diagonal, X, Y};
use ValueGrammar::{Any, Color, Keyword, Length, Lengths, Opacity, Paint, Reference, Size};

pub(super) struct Property {
    pub name: &'static str,
    pub grammar: ValueGrammar,
    /// The initial value of an inherited property, or `None` if the property is not inherited.
    pub initial: Option<&'static str>,
    pub role: PropertyRole,
}

/// The stage that reads a property, and where the property may be written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PropertyRole {
    /// A property that usvg reads, and that may also be an attribute.
    Presentation,
    /// A property that usvg reads only in `style`.
    Style,
    /// A property that usvg reads only as an attribute of these elements. On HTML it may be part of a label's layout.
    Geometry(&'static str),
    /// A property that usvg does not read, and that only this module does.
    Own,
    /// A property for the HTML of labels or for flowed text. An invalid value is ignored without a warning.
    Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueGrammar {
    Any,
    /// One of these space-separated keywords.
    Keyword(&'static str),
    Color,
    Paint,
    Opacity,
    Length(Axis),
    /// A length that is not negative.
    Size(Axis),
    Lengths(Axis),
    Reference,
    /// `none` or a conic gradient.
    Image,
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
    /// The value of the property `translate`, `rotate` or `scale`.
    TransformPart,
}

const BOXES: &str = "rect image svg foreignObject use symbol";
const BLEND_MODES: &str = "normal multiply screen overlay darken lighten color-dodge color-burn hard-light \
    soft-light difference exclusion hue saturation color luminosity plus-lighter";
const IMAGE_RENDERINGS: &str = "auto optimizeQuality optimizeSpeed smooth high-quality crisp-edges pixelated";

const fn inherited(name: &'static str, grammar: ValueGrammar, initial: &'static str) -> Property {
    Property { name, grammar, initial: Some(initial), role: PropertyRole::Presentation }
}

const fn not_inherited(name: &'static str, grammar: ValueGrammar) -> Property {
    Property { name, grammar, initial: None, role: PropertyRole::Presentation }
}

const fn geometry(name: &'static str, grammar: ValueGrammar, elements: &'static str) -> Property {
    not_inherited(name, grammar).with(PropertyRole::Geometry(elements))
}

const fn layout(name: &'static str) -> Property {
    not_inherited(name, Any).with(PropertyRole::Layout)
}

impl Property {
    const fn with(self, role: PropertyRole) -> Self {
        Self { role, ..self }
    }
}

static ALL: &[Property] = &[
    inherited("clip-rule", Keyword("nonzero evenodd"), "nonzero"),
    inherited("color", Color, "black"),
    inherited("color-interpolation", Keyword("auto sRGB linearRGB"), "sRGB"),
    inherited("color-interpolation-filters", Keyword("auto sRGB linearRGB"), "linearRGB"),
    inherited("color-scheme", Any, "normal").with(PropertyRole::Own),
    inherited("direction", Any, "ltr"),
    inherited("dominant-baseline", Any, "auto"),
    inherited("fill", Paint, "black"),
    inherited("fill-opacity", Opacity, "1"),
    inherited("fill-rule", Keyword("nonzero evenodd"), "nonzero"),
    inherited("font-family", ValueGrammar::FontFamily, "serif"),
    inherited("font-kerning", Any, "auto").with(PropertyRole::Style),
    inherited("font-optical-sizing", Any, "auto"),
    inherited("font-size", ValueGrammar::FontSize, "medium"),
    inherited("font-size-adjust", Any, "none"),
    inherited("font-stretch", Any, "normal"),
    inherited("font-style", Keyword("normal italic oblique"), "normal"),
    inherited("font-variant", Any, "normal"),
    inherited("font-variation-settings", Any, "normal"),
    inherited("font-weight", ValueGrammar::FontWeight, "normal"),
    inherited("image-rendering", Keyword(IMAGE_RENDERINGS), "auto").with(PropertyRole::Style),
    inherited("letter-spacing", ValueGrammar::Spacing, "normal"),
    inherited("marker-end", Reference, "none"),
    inherited("marker-mid", Reference, "none"),
    inherited("marker-start", Reference, "none"),
    inherited("paint-order", ValueGrammar::PaintOrder, "normal"),
    inherited("shape-rendering", Keyword("auto optimizeSpeed crispEdges geometricPrecision"), "auto"),
    inherited("stroke", Paint, "none"),
    inherited("stroke-dasharray", ValueGrammar::Dashes, "none"),
    inherited("stroke-dashoffset", Length(Diagonal), "0"),
    inherited("stroke-linecap", Keyword("butt round square"), "butt"),
    inherited("stroke-linejoin", Keyword("miter miter-clip round bevel arcs"), "miter"),
    inherited("stroke-miterlimit", ValueGrammar::MiterLimit, "4"),
    inherited("stroke-opacity", Opacity, "1"),
    inherited("stroke-width", Size(Diagonal), "1"),
    inherited("text-anchor", Keyword("start middle end"), "start"),
    inherited("text-rendering", Keyword("auto optimizeSpeed optimizeLegibility geometricPrecision"), "auto"),
    inherited("visibility", Keyword("visible hidden collapse"), "visible"),
    inherited("white-space", Any, "normal"),
    inherited("word-spacing", ValueGrammar::Spacing, "normal"),
    inherited("writing-mode", Any, "lr-tb"),
    not_inherited("alignment-baseline", Any),
    not_inherited("background-color", Color),
    not_inherited("baseline-shift", Any),
    not_inherited("clip-path", Reference),
    not_inherited("display", Any),
    not_inherited("filter", ValueGrammar::Filter),
    not_inherited("flood-color", Color),
    not_inherited("flood-opacity", Opacity),
    not_inherited("isolation", Keyword("auto isolate")).with(PropertyRole::Style),
    not_inherited("lighting-color", Color),
    not_inherited("mask", Reference),
    not_inherited("mask-type", Keyword("luminance alpha")),
    not_inherited("mix-blend-mode", Keyword(BLEND_MODES)).with(PropertyRole::Style),
    not_inherited("opacity", Opacity),
    not_inherited("overflow", Any),
    not_inherited("stop-color", Color),
    not_inherited("stop-opacity", Opacity),
    not_inherited("text-decoration", Any),
    not_inherited("transform", ValueGrammar::Transform),
    not_inherited("transform-origin", ValueGrammar::TransformOrigin),
    not_inherited("unicode-bidi", Any),
    not_inherited("vector-effect", Keyword("none non-scaling-stroke")),
    not_inherited("transform-box", Keyword("view-box fill-box stroke-box content-box border-box"))
        .with(PropertyRole::Own),
    not_inherited("translate", ValueGrammar::TransformPart).with(PropertyRole::Own),
    not_inherited("rotate", ValueGrammar::TransformPart).with(PropertyRole::Own),
    not_inherited("scale", ValueGrammar::TransformPart).with(PropertyRole::Own),
    not_inherited("animation-direction", Any).with(PropertyRole::Own),
    not_inherited("animation-fill-mode", Any).with(PropertyRole::Own),
    not_inherited("animation-iteration-count", Any).with(PropertyRole::Own),
    not_inherited("animation-name", Any).with(PropertyRole::Own),
    not_inherited("animation-play-state", Any).with(PropertyRole::Own),
    not_inherited("backdrop-filter", ValueGrammar::Filter).with(PropertyRole::Own),
    not_inherited("background-image", ValueGrammar::Image).with(PropertyRole::Layout),
    not_inherited("text-shadow", Keyword("none")).with(PropertyRole::Own),
    not_inherited("text-transform", Keyword("none")).with(PropertyRole::Own),
    geometry("x", Length(X), BOXES),
    geometry("y", Length(Y), BOXES),
    geometry("width", Size(X), BOXES),
    geometry("height", Size(Y), BOXES),
    geometry("cx", Length(X), "circle ellipse"),
    geometry("cy", Length(Y), "circle ellipse"),
    geometry("r", Size(Diagonal), "circle"),
    geometry("rx", Size(X), "rect ellipse"),
    geometry("ry", Size(Y), "rect ellipse"),
    geometry("d", ValueGrammar::Path, "path"),
    inherited("line-height", Any, "normal").with(PropertyRole::Layout),
    inherited("text-align", Any, "start").with(PropertyRole::Layout),
    layout("align-items"),
    layout("border-radius"),
    layout("flex-direction"),
    layout("inline-size"),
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
    layout("shape-inside"),
    layout("shape-padding"),
    layout("shape-subtract"),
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

/// The CSS property with this name, in any letter case.
pub(super) fn named(name: &str) -> Option<&'static Property> {
    BY_NAME.get(name).or_else(|| BY_NAME.get(name.to_ascii_lowercase().as_str())).copied()
}

/// The property that an attribute of an element with this tag sets. Path data is left to usvg.
pub(super) fn attribute(tag: &str, name: &str) -> Option<&'static Property> {
    let fits = |property: &&Property| match property.role {
        // In an animation `fill` means something else, as the properties of fonts do in `<font-face>`.
        PropertyRole::Presentation => !tag.starts_with("animate") && !matches!(tag, "set" | "font-face"),
        PropertyRole::Geometry(_) => name != "d" && property.applies_to(tag),
        _ => name == "image-rendering",
    };
    BY_NAME.get(name).copied().filter(fits).or_else(|| POSITIONS.iter().filter(|it| it.name == name).find(fits))
}

impl Property {
    pub fn applies_to(&self, tag: &str) -> bool {
        match self.role {
            PropertyRole::Geometry(tags) => tags.split(' ').any(|it| it == tag),
            _ => true,
        }
    }

    pub fn is_radius(&self) -> bool {
        matches!(self.name, "r" | "rx" | "ry")
    }
}
