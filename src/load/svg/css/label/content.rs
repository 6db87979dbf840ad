//! A label's HTML as blocks and runs of words.

use std::rc::Rc;

use glam::{DVec2, DVec4};
use usvg::roxmltree::Node;

use crate::base::error::Result;
use crate::load::svg::css::cascade::Cascade;
use crate::load::svg::css::quantity::number;
use crate::load::svg::css::style::ComputedStyle;
use crate::load::svg::css::syntax::{keyword, words};

/// The inherited style of a run of text.
#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "each is a CSS property of its own")]
pub(super) struct TextStyle {
    pub color: DVec4,
    /// The background of the inline elements around the text.
    pub background: Option<DVec4>,
    pub size: f64,
    /// The font family, or `None` to use that of the SVG around the label.
    pub family: Option<Rc<str>>,
    pub is_bold: bool,
    pub is_italic: bool,
    pub decoration: Option<&'static str>,
    /// The baseline shift: `sub` or `super`.
    pub shift: Option<&'static str>,
    /// Whether an inline element has made this style differ from that of its block.
    pub is_marked_up: bool,
    /// The line height as a part in ems and a part in pixels, which add up.
    pub line_height: [f64; 2],
    /// The alignment: 0 for left, 0.5 for centre and 1 for right.
    pub align: f64,
    pub wraps: bool,
    pub keeps_breaks: bool,
    pub is_visible: bool,
}

pub(super) enum BlockChild<'a> {
    Words(&'a str, Rc<TextStyle>),
    Break(Rc<TextStyle>),
    Block(HtmlBlock<'a>),
}

pub(super) struct HtmlBlock<'a> {
    pub style: Rc<ComputedStyle<'a>>,
    pub text_style: Rc<TextStyle>,
    pub pieces: Vec<BlockChild<'a>>,
}

pub(super) fn read<'a>(style: &Rc<ComputedStyle<'a>>, cascade: &Cascade<'a>) -> Result<HtmlBlock<'a>> {
    let mut text_style = TextStyle {
        color: DVec4::W,
        background: None,
        size: 0.0,
        family: None,
        is_bold: false,
        is_italic: false,
        decoration: None,
        shift: None,
        is_marked_up: false,
        line_height: [1.2, 0.0],
        align: 0.0,
        wraps: true,
        keeps_breaks: false,
        is_visible: true,
    };
    let ancestors: Vec<_> = style.ancestors().collect();

    for outer in ancestors.into_iter().rev() {
        cascade.budget.spend(8 + outer.values.iter().map(|(_, value)| value.len()).sum::<usize>())?;
        text_style = text_style.inherited_by(outer);
    }
    let (text_style, mut pieces) = (Rc::new(TextStyle { family: None, ..text_style }), Vec::new());
    children(style, &text_style, cascade, &mut pieces)?;
    Ok(HtmlBlock { style: style.clone(), text_style, pieces })
}

fn children<'a>(
    parent: &Rc<ComputedStyle<'a>>,
    text_style: &Rc<TextStyle>,
    cascade: &Cascade<'a>,
    pieces: &mut Vec<BlockChild<'a>>,
) -> Result<()> {
    let is_content = |node: &Node<'_, '_>| {
        node.is_element() || node.is_text() && node.text().is_some_and(|it| !it.trim().is_empty())
    };
    let is_alone = parent.element.children().filter(is_content).count() == 1;
    let is_flex = parent.get("display").is_some_and(|it| it.ends_with("flex") || it == "grid");
    for child in parent.element.children() {
        if !child.is_element() {
            pieces.extend(
                child.text().filter(|_| child.is_text()).map(|text| BlockChild::Words(text, text_style.clone())),
            );
            continue;
        }
        cascade.budget.spend(64)?;
        let style = cascade.style(child, parent)?;
        let mut own = text_style.inherited_by(&style);
        let is_block = match style.get("display").unwrap_or("inline") {
            "none" => continue,
            "inline" | "contents" => is_flex && is_alone,
            display => is_alone || !display.starts_with("inline"),
        };
        if !is_block {
            super::warn_of_decoration(&style, cascade);
        }
        own.background = if is_block { None } else { background(&style).or(own.background) };
        own.shift =
            [("sub", "sub"), ("sup", "super")].iter().find(|it| it.0 == style.tag()).map(|it| it.1).or(own.shift);
        own.is_marked_up |= !is_block && own.differs_from(text_style);
        let (own, tag) = (Rc::new(own), style.tag());
        if tag.eq_ignore_ascii_case("br") {
            pieces.push(BlockChild::Break(own));
        } else if is_block {
            let mut inner = Vec::from_iter((tag == "li").then(|| BlockChild::Words("• ", own.clone())));
            children(&style, &own, cascade, &mut inner)?;
            pieces.push(BlockChild::Block(HtmlBlock { style, text_style: own, pieces: inner }));
        } else {
            children(&style, &own, cascade, pieces)?;
            pieces.extend(matches!(tag, "td" | "th").then(|| BlockChild::Words(" ", own)));
        }
    }
    Ok(())
}

pub(super) fn background(style: &ComputedStyle<'_>) -> Option<DVec4> {
    style.color_context.read(style.get("background-color")?).filter(|color| color.w > 0.0)
}

impl TextStyle {
    fn inherited_by(&self, style: &ComputedStyle<'_>) -> Self {
        let mut text_style = Self { color: style.color_context.current, size: style.metrics.font_size, ..self.clone() };
        for (property, value) in &style.values {
            let value = value.as_str();
            match property.name {
                // It is written for each run, so its length is bounded.
                "font-family" if value.len() <= 512 => text_style.family = Some(value.into()),
                "font-weight" => {
                    text_style.is_bold = value.starts_with("bold") || value.parse().is_ok_and(|it: u16| it >= 600);
                }
                "font-style" => text_style.is_italic = value != "normal",
                "text-decoration" => {
                    text_style.decoration = words(value).find_map(|it| keyword(it, "underline line-through"));
                }
                "text-align" => text_style.align = fraction(value),
                "visibility" => text_style.is_visible = value == "visible",
                "white-space" => {
                    text_style.wraps = !matches!(value, "nowrap" | "pre");
                    text_style.keeps_breaks = value.starts_with("pre") || value == "break-spaces";
                }
                "line-height" => {
                    text_style.line_height =
                        match (number(value, f64::NAN), style.metrics.length(value, text_style.size)) {
                            (Some(ems), _) => [ems, 0.0],
                            (_, Some(pixels)) => [0.0, pixels],
                            _ => [1.2, 0.0],
                        };
                }
                _ => {}
            }
        }
        text_style
    }

    fn differs_from(&self, other: &Self) -> bool {
        let seen = |text_style: &Self| {
            (
                text_style.color,
                text_style.size,
                text_style.is_bold,
                text_style.is_italic,
                text_style.decoration,
                text_style.shift,
            )
        };
        seen(self) != seen(other)
    }

    pub fn line_height(&self) -> f64 {
        self.line_height[0] * self.size + self.line_height[1]
    }
}

/// The fraction of the spare room that an alignment puts before the content.
fn fraction(alignment: &str) -> f64 {
    match alignment.rsplit([' ', '-']).next() {
        Some("center" | "middle" | "around" | "evenly") => 0.5,
        Some("right" | "end" | "bottom") => 1.0,
        _ => 0.0,
    }
}

impl HtmlBlock<'_> {
    pub fn display(&self) -> &str {
        self.style.get("display").unwrap_or("block")
    }

    /// The alignment of the content of a flex box or table cell, as fractions of the spare room.
    pub fn alignment(&self) -> Option<DVec2> {
        let of = |name| self.style.get(name).map_or(0.0, fraction);
        let along = DVec2::new(of("justify-content"), of("align-items"));
        match self.display() {
            "flex" | "inline-flex" | "grid" => {
                let is_column = self.style.get("flex-direction").is_some_and(|it| it.starts_with("column"));
                Some(if is_column { DVec2::new(along.y, along.x) } else { along })
            }
            "table-cell" => Some(DVec2::new(self.text_style.align, of("vertical-align"))),
            _ => None,
        }
    }

    pub fn length(&self, name: &str, percent_base: f64) -> Option<f64> {
        self.style.metrics.length(self.style.get(name)?, percent_base)
    }

    /// The widths of `margin` or `padding`: left and top, then right and bottom.
    pub fn edges(&self, kind: &str, percent_base: f64) -> [DVec2; 2] {
        let edge = |side| self.length(&format!("{kind}-{side}"), percent_base).unwrap_or(0.0);
        [DVec2::new(edge("left"), edge("top")), DVec2::new(edge("right"), edge("bottom"))]
    }
}
