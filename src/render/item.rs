//! The things that a band draws.

use std::ops::Range;

use super::circle::Spans;
use super::drawing::Group;
use super::line::Lines;
use super::mesh::MeshPass;
use super::polygon::Fill;
use crate::fragment::Surface;
use crate::geometry::Window;
use crate::scene::Texture;
use crate::scene::mesh::AlphaMode;

/// An object, or a part of one, ready to be drawn.
pub(super) struct Item<'a> {
    pub object: usize,
    /// It changes no sample outside this, which lies within the frame.
    pub window: Window,
    pub opacity: Opacity,
    pub primitive: Primitive<'a>,
}

pub(super) enum Primitive<'a> {
    Fill(Fill<'a>),
    Lines(Lines),
    Spans(Spans),
    Group(Group<'a>),
    Mesh(Box<MeshPass<'a>>),
}

/// What is known of an item's fragments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opacity {
    Opaque,
    Translucent,
    Mixed,
}

impl Opacity {
    /// Of fragments that take their alpha from between these.
    pub fn of(alphas: impl IntoIterator<Item = f32>) -> Self {
        let each = alphas.into_iter().map(|alpha| if alpha >= 1.0 { Self::Opaque } else { Self::Translucent });
        each.reduce(|a, b| if a == b { a } else { Self::Mixed }).unwrap_or(Self::Opaque)
    }

    /// What a surface's texture and shader make of it.
    pub fn through(self, surface: &Surface) -> Self {
        match self {
            _ if surface.opacity < 1.0 => Self::Translucent,
            _ if surface.shader.is_some() => Self::Mixed,
            _ if surface.alpha == AlphaMode::Opaque => Self::Opaque,
            Self::Opaque if surface.texture.is_none_or(Texture::is_opaque) => Self::Opaque,
            Self::Translucent if surface.alpha == AlphaMode::Blend => Self::Translucent,
            _ => Self::Mixed,
        }
    }
}

/// Items in the order of drawing.
#[derive(Default)]
pub(super) struct Items<'a> {
    /// Kept apart, since every band looks through them all.
    rows: Vec<Range<i32>>,
    items: Vec<Item<'a>>,
}

impl<'a> Items<'a> {
    /// An item whose window is empty is left out.
    pub fn push(&mut self, item: Item<'a>) {
        if !item.window.is_empty() {
            self.rows.push(item.window.rows());
            self.items.push(item);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Item<'a>> {
        self.items.iter()
    }

    /// Each item, with the part of `window` that it reaches.
    #[inline]
    pub fn each(&self, window: Window) -> impl Iterator<Item = (&Item<'a>, Option<Window>)> {
        self.rows.iter().zip(&self.items).map(move |(rows, item)| {
            let is_near = rows.start < window.top && rows.end > window.bottom;
            (item, if is_near { item.window.overlap(window) } else { None })
        })
    }

    pub fn extent(&self) -> Window {
        self.iter().fold(Window::NOWHERE, |extent, item| extent.union(item.window))
    }
}
