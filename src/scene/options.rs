//! The choices that a scene makes between ways of drawing.

/// A choice that has a name in scene files and on screen.
pub(crate) trait Named: Copy + PartialEq + 'static {
    /// Every choice, with its name.
    const NAMES: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, choice)| *choice == self).map_or("", |(name, _)| name)
    }

    fn all() -> impl Iterator<Item = Self> {
        Self::NAMES.iter().map(|&(_, choice)| choice)
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
    }
}

/// Declares a public enum of named choices.
macro_rules! choices {
    ($(#[$meta:meta])* $type:ident { $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $crate::scene::Named for $type {
            const NAMES: &'static [(&'static str, Self)] = &[$(($name, Self::$variant)),+];
        }
    };
}
pub(crate) use choices;

/// The coordinates in which 2D objects are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Canvas {
    /// The frame's own pixels, whatever their number.
    #[default]
    Output,
    /// A fixed grid of pixels, enlarged by a whole factor to suit the frame.
    Pixels(u32, u32),
    /// A rectangle from corner (0, 0) to this corner, fitted to the frame and centred.
    Size(f64, f64),
}

choices! {
    /// The low-pass filter that combines samples into pixels.
    Filter {
        /// The plain average of a pixel's own samples.
        #[default]
        Box = "box",
        /// Weights fall in a straight line to zero, one pixel from the centre.
        Tent = "tent",
        /// A bell with a standard deviation of half a pixel, cut off at three times that.
        Gaussian = "gaussian",
    }
}

choices! {
    /// The shading rate: how often textures, shaders and Phong shading are evaluated.
    #[doc(alias("ShadingRate", "multisampling"))]
    Shade {
        /// Shading runs for each sample, which antialiases the detail of textures and shaders too.
        #[default]
        Sample = "sample",
        /// Shading runs once for each pixel and face, as in multisampling. Edges and depth stay per sample.
        Pixel = "pixel",
    }
}

choices! {
    /// The order in which translucent world objects blend.
    Transparency {
        /// Fragments blend from far to near in each sample, which is always right.
        #[default]
        Sorted = "sorted",
        /// Objects blend in the order of the scene, which is right only where that is far to near.
        Ordered = "ordered",
    }
}

choices! {
    /// How text is shown where a frame is shown in a terminal's cells.
    Labels {
        /// The terminal writes the text that is too small to read in pixels.
        #[default]
        Auto = "auto",
        /// The terminal writes all the text.
        Terminal = "terminal",
        /// All text is drawn in pixels, even that in the terminal font.
        Drawn = "drawn",
    }
}

choices! {
    /// The ends of a line that have an arrowhead.
    Arrow {
        /// Neither end.
        #[default]
        None = "none",
        /// The last point.
        End = "end",
        /// The first point.
        Start = "start",
        /// The first point and the last.
        Both = "both",
    }
}

choices! {
    /// Which parts of a self-crossing or holed polygon are inside.
    FillRule {
        /// A point is inside if a ray from it crosses an odd number of edges.
        #[default]
        EvenOdd = "even-odd",
        /// A point is inside if the outlines' winding number around it is not 0.
        Nonzero = "nonzero",
    }
}

choices! {
    /// How the pixels of a thin line are found.
    LineAlgorithm {
        /// Keeps an integer decision value.
        #[default]
        Bresenham = "bresenham",
        /// Evaluates y = mx + b at each step, and rounds.
        Rounding = "rounding",
        /// Adds the slope at each step.
        Dda = "dda",
        /// Accumulates the offset from the pixel centre, and steps when it passes one half.
        Crossing = "crossing",
        /// Tests every pixel of the bounding box.
        PerPixel = "per-pixel",
        /// Shares the line's brightness between neighbouring pixels, by distance.
        Wu = "wu",
    }
}

choices! {
    /// The step that a line takes where it passes midway between two pixels.
    #[doc(alias = "TieBreak")]
    Tie {
        /// The line steps along both axes.
        #[default]
        Diagonal = "diagonal",
        /// The line steps along the major axis alone.
        Straight = "straight",
    }
}

choices! {
    /// The shape of a wide stroke's ends.
    Cap {
        /// A square end at the end point.
        #[default]
        Butt = "butt",
        /// A half disc.
        Round = "round",
        /// A square end, half a width beyond the end point.
        Square = "square",
    }
}

choices! {
    /// The shape of a wide stroke's corners.
    Join {
        /// A pointed corner, which is bevelled if the point would be over four widths long.
        #[default]
        Miter = "miter",
        /// A rounded corner.
        Round = "round",
        /// A corner that is cut off straight.
        Bevel = "bevel",
    }
}

choices! {
    /// How a mesh is lit.
    Shading {
        /// The mesh is not lit, and keeps its own colours.
        Unlit = "unlit",
        /// Lighting is computed once for each face.
        Flat = "flat",
        /// Lighting is computed at each vertex, and the colours are interpolated.
        #[default]
        Gouraud = "gouraud",
        /// Lighting is computed at each fragment, from interpolated normals.
        Phong = "phong",
        /// Only the edges that no face hides are drawn, unlit.
        Wireframe = "wireframe",
        /// Lighting is computed at each fragment with glTF's metallic-roughness model, wholly in linear light.
        Pbr = "pbr",
        /// A file of Gaussian splats is drawn as it was trained. Other meshes get the default.
        Splats = "splats",
        /// Each Gaussian splat is drawn as its outline at two standard deviations, however faint it is.
        Ellipses = "ellipses",
        /// Each Gaussian splat is drawn as a dot at its centre, however faint it is.
        Centers = "centers",
    }
}

impl Shading {
    pub(crate) fn is_for_splats(self) -> bool {
        matches!(self, Self::Splats | Self::Ellipses | Self::Centers)
    }
}

choices! {
    /// Which faces of a mesh, or which side of a polygon, are left out.
    Cull {
        /// No faces are culled. A face seen from behind is lit on that side.
        #[default]
        None = "none",
        /// Back faces are culled: those whose corners run clockwise as the camera sees them.
        Back = "back",
    }
}

choices! {
    /// How a texture is read between its texels.
    TextureFilter {
        /// The one texel that holds the point.
        Nearest = "nearest",
        /// The four texels around the point, weighted by nearness: bilinear filtering.
        Linear = "linear",
        /// Linear filtering in the two mipmaps whose texels are nearest a sample in size: trilinear filtering.
        #[default]
        Mipmap = "mipmap",
    }
}

/// How the edges of shapes are smoothed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Antialias {
    /// A pixel has this many samples along each side.
    Samples(u32),
    /// A canvas shape covers the exact share of each pixel that lies inside it.
    Area,
}

impl Antialias {
    pub const OFF: Self = Self::Samples(1);
}

impl Named for Antialias {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("1", Self::OFF),
        ("2", Self::Samples(2)),
        ("4", Self::Samples(4)),
        ("8", Self::Samples(8)),
        ("area", Self::Area),
    ];
}
