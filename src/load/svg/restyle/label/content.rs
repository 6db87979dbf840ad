//! A label's HTML as blocks and runs of words.

use std::rc::Rc;

use glam::{DVec2, DVec4};
use usvg::roxmltree::Node;

use crate::base::error::Result;
use crate::load::svg::restyle::cascade::Cascade;
use crate::load::svg::restyle::quantity::number;
use crate::load::svg::restyle::style::Style;
use crate::load::svg::restyle::syntax::{keyword, words};

/// What words inherit.
#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "each is a CSS property of its own")]
pub(super) struct Look {
    pub color: DVec4,
    /// That of the inline elements around them.
    pub background: Option<DVec4>,
    pub size: f64,
    /// `None` for that of the SVG around the label.
    pub family: Option<Rc<str>>,
    pub is_bold: bool,
    pub is_italic: bool,
    pub decoration: Option<&'static str>,
    /// `sub` or `super`.
    pub shift: Option<&'static str>,
    /// Whether an element within a line has made it differ from the look of its block.
    pub is_marked_up: bool,
    /// In ems and in pixels, which add up.
    pub line_height: [f64; 2],
    /// 0 at the left, 0.5 in the centre, 1 at the right.
    pub align: f64,
    pub wraps: bool,
    pub keeps_breaks: bool,
    pub is_visible: bool,
}

pub(super) enum Piece<'a> {
    Words(&'a str, Rc<Look>),
    Break(Rc<Look>),
    Block(Block<'a>),
}

pub(super) struct Block<'a> {
    pub style: Rc<Style<'a>>,
    pub look: Rc<Look>,
    pub pieces: Vec<Piece<'a>>,
}

pub(super) fn read<'a>(style: &Rc<Style<'a>>, cascade: &Cascade<'a>) -> Result<Block<'a>> {
    let mut look = Look {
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
    let lineage: Vec<_> = style.lineage().collect();

    for outer in lineage.into_iter().rev() {
        cascade.budget.spend(8 + outer.values.iter().map(|(_, value)| value.len()).sum::<usize>())?;
        look = look.within(outer);
    }
    let (look, mut pieces) = (Rc::new(Look { family: None, ..look }), Vec::new());
    children(style, &look, cascade, &mut pieces)?;
    Ok(Block { style: style.clone(), look, pieces })
}

fn children<'a>(
    parent: &Rc<Style<'a>>,
    look: &Rc<Look>,
    cascade: &Cascade<'a>,
    pieces: &mut Vec<Piece<'a>>,
) -> Result<()> {
    let is_content = |node: &Node<'_, '_>| {
        node.is_element() || node.is_text() && node.text().is_some_and(|it| !it.trim().is_empty())
    };
    let is_alone = parent.element.children().filter(is_content).count() == 1;
    let is_flex = parent.get("display").is_some_and(|it| it.ends_with("flex") || it == "grid");
    for child in parent.element.children() {
        if !child.is_element() {
            pieces.extend(child.text().filter(|_| child.is_text()).map(|text| Piece::Words(text, look.clone())));
            continue;
        }
        cascade.budget.spend(64)?;
        let style = cascade.style(child, parent)?;
        let mut own = look.within(&style);
        let is_block = match style.get("display").unwrap_or("inline") {
            "none" => continue,
            "inline" | "contents" => is_flex && is_alone,
            display => is_alone || !display.starts_with("inline"),
        };
        own.background = if is_block { None } else { background(&style).or(own.background) };
        own.shift =
            [("sub", "sub"), ("sup", "super")].iter().find(|it| it.0 == style.tag()).map(|it| it.1).or(own.shift);
        own.is_marked_up |= !is_block && own.differs_from(look);
        let (own, tag) = (Rc::new(own), style.tag());
        if tag.eq_ignore_ascii_case("br") {
            pieces.push(Piece::Break(own));
        } else if is_block {
            let mut inner = Vec::from_iter((tag == "li").then(|| Piece::Words("• ", own.clone())));
            children(&style, &own, cascade, &mut inner)?;
            pieces.push(Piece::Block(Block { style, look: own, pieces: inner }));
        } else {
            children(&style, &own, cascade, pieces)?;
            pieces.extend(matches!(tag, "td" | "th").then(|| Piece::Words(" ", own)));
        }
    }
    Ok(())
}

pub(super) fn background(style: &Style<'_>) -> Option<DVec4> {
    style.palette.read(style.get("background-color")?).filter(|color| color.w > 0.0)
}

impl Look {
    fn within(&self, style: &Style<'_>) -> Self {
        let mut look = Self { color: style.palette.current, size: style.metrics.font_size, ..self.clone() };
        for (property, value) in &style.values {
            let value = value.as_str();
            match property.name {
                // It is written for each run, so its length is bounded.
                "font-family" if value.len() <= 512 => look.family = Some(value.into()),
                "font-weight" => {
                    look.is_bold = value.starts_with("bold") || value.parse().is_ok_and(|it: u16| it >= 600);
                }
                "font-style" => look.is_italic = value != "normal",
                "text-decoration" => {
                    look.decoration = words(value).find_map(|it| keyword(it, "underline line-through"));
                }
                "text-align" => look.align = share(value),
                "visibility" => look.is_visible = value == "visible",
                "white-space" => {
                    look.wraps = !matches!(value, "nowrap" | "pre");
                    look.keeps_breaks = value.starts_with("pre") || value == "break-spaces";
                }
                "line-height" => {
                    look.line_height = match (number(value, f64::NAN), style.metrics.length(value, look.size)) {
                        (Some(ems), _) => [ems, 0.0],
                        (_, Some(pixels)) => [0.0, pixels],
                        _ => [1.2, 0.0],
                    };
                }
                _ => {}
            }
        }
        look
    }

    fn differs_from(&self, other: &Self) -> bool {
        let seen = |look: &Self| (look.color, look.size, look.is_bold, look.is_italic, look.decoration, look.shift);
        seen(self) != seen(other)
    }

    pub fn line_height(&self) -> f64 {
        self.line_height[0] * self.size + self.line_height[1]
    }
}

/// How much of the spare room an alignment puts before the content.
fn share(alignment: &str) -> f64 {
    match alignment.rsplit([' ', '-']).next() {
        Some("center" | "middle" | "around" | "evenly") => 0.5,
        Some("right" | "end" | "bottom") => 1.0,
        _ => 0.0,
    }
}

impl Block<'_> {
    pub fn display(&self) -> &str {
        self.style.get("display").unwrap_or("block")
    }

    /// Where a flex box or a table's cell puts its content, as shares of the spare room.
    pub fn alignment(&self) -> Option<DVec2> {
        let of = |name| self.style.get(name).map_or(0.0, share);
        let along = DVec2::new(of("justify-content"), of("align-items"));
        match self.display() {
            "flex" | "inline-flex" | "grid" => {
                let is_column = self.style.get("flex-direction").is_some_and(|it| it.starts_with("column"));
                Some(if is_column { DVec2::new(along.y, along.x) } else { along })
            }
            "table-cell" => Some(DVec2::new(self.look.align, of("vertical-align"))),
            _ => None,
        }
    }

    pub fn length(&self, name: &str, whole: f64) -> Option<f64> {
        self.style.metrics.length(self.style.get(name)?, whole)
    }

    /// `margin` or `padding`: at the left and the top, then at the right and the bottom.
    pub fn edges(&self, kind: &str, whole: f64) -> [DVec2; 2] {
        let edge = |side| self.length(&format!("{kind}-{side}"), whole).unwrap_or(0.0);
        [DVec2::new(edge("left"), edge("top")), DVec2::new(edge("right"), edge("bottom"))]
    }
}
