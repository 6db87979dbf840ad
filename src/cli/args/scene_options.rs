//! The flags that set a model up for a picture.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use glam::DVec2;

use super::LookArgs;
use super::values::{finite, named};
use crate::base::color::Color;
use crate::base::colormap::Colormap;
use crate::load::{SceneOptions, ViewChoice, parse_color, z_up_format_names};
use crate::scene::color_scale::ColorBy;
use crate::scene::{Labels, MeshInstance, Named, NamedView, Shading};

#[derive(clap::Args, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(in crate::cli) struct SceneArgs {
    /// Look from front, back, right, left, top, bottom, iso, AZIMUTH,ELEVATION or a model's camera
    #[arg(long, value_name = "VIEW", value_parser = view, allow_hyphen_values = true, conflicts_with = "eye")]
    view: Option<ViewChoice>,
    #[command(flatten)]
    look_args: LookArgs,
    /// Use a parallel projection
    #[arg(long)]
    ortho: bool,
    #[arg(help = format!("The axis that points up [default: y; z for {}; -y for most splats]", z_up_format_names()))]
    #[arg(long, value_name = "AXIS", ignore_case = true, allow_hyphen_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(MeshInstance::UP_AXES.map(|axis| axis.0)))]
    up: Option<String>,
    /// Shade every mesh this way
    #[arg(long, value_name = "HOW", value_parser = named::<Shading>(), ignore_case = true)]
    shading: Option<Shading>,
    /// Colour by a property that `rastr info` lists, or by x, y, z or overhang
    #[arg(long, alias = "colour-by", value_name = "NAME")]
    color_by: Option<String>,
    /// The values that get the first and the last colour [default: those of the file, without outliers]
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// The colours that stand for the values [default: viridis]
    #[arg(long, alias = "colourmap", value_name = "MAP", value_parser = named::<Colormap>(), ignore_case = true)]
    colormap: Option<Colormap>,
    /// Draw no legend beside colours that stand for values
    #[arg(long)]
    no_legend: bool,
    /// Outline the creases and silhouettes of meshes [default for a model]
    #[arg(long, overrides_with = "no_edges")]
    edges: bool,
    /// Draw no outlines
    #[arg(long)]
    no_edges: bool,
    /// Darken creases and contacts [default for a model]
    #[arg(long, overrides_with = "no_occlusion")]
    occlusion: bool,
    /// Leave creases and contacts light
    #[arg(long)]
    no_occlusion: bool,
    /// Play a glTF model's animation of this name or number, or none [default: a model's first]
    #[arg(long, value_name = "CLIP")]
    animation: Option<String>,
    /// Turn about the up axis, at this many degrees a second
    #[arg(long, value_name = "DEGREES", value_parser = finite, allow_negative_numbers = true)]
    spin: Option<f64>,
    /// A colour, or transparent [default: the file's]
    #[arg(long, value_name = "COLOUR", value_parser = background)]
    background: Option<Color>,
    /// The text that the terminal writes in its own characters
    #[arg(long, value_name = "HOW", value_parser = named::<Labels>(), ignore_case = true)]
    labels: Option<Labels>,
    /// A font file for the text of SVG drawings. May be repeated
    #[arg(long, value_name = "FILE")]
    font: Vec<PathBuf>,
}

impl SceneArgs {
    pub fn with_background(background: Option<Color>) -> Self {
        Self { background, ..Self::default() }
    }

    pub fn scene_options(&self) -> SceneOptions {
        let Self { ortho, shading, spin, background, labels, .. } = *self;
        SceneOptions {
            view: self.view.clone(),
            ortho,
            up: self
                .up
                .as_ref()
                .and_then(|name| MeshInstance::UP_AXES.iter().find(|axis| name.eq_ignore_ascii_case(axis.0)))
                .map(|axis| axis.1),
            shading,
            animation: self.animation.clone(),
            spin,
            background,
            labels,
            edges: (self.edges || self.no_edges).then_some(self.edges),
            occlusion: (self.occlusion || self.no_occlusion).then_some(self.occlusion),
            panel: None,
            color_by: ColorBy { property: self.color_by.clone(), range: self.range, colormap: self.colormap },
            hides_legend: self.no_legend,
            fonts: self.font.clone(),
            ..self.look_args.scene_options()
        }
    }

    pub fn is_transparent(&self) -> bool {
        self.background.is_some_and(|color| color.a == 0.0)
    }
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let ends = text.split_once(',').and_then(|(low, high)| Some([finite(low.trim()).ok()?, finite(high.trim()).ok()?]));
    ends.filter(|[low, high]| low < high).ok_or("expected two numbers such as 0,100, the lesser first")
}

fn view(text: &str) -> Result<ViewChoice, &'static str> {
    let angles = text.split_once(',').and_then(|(azimuth, elevation)| {
        Some(DVec2::new(finite(azimuth.trim()).ok()?, finite(elevation.trim()).ok()?))
    });
    match NamedView::from_name(text).map(NamedView::angles).or(angles) {
        Some(angles) if angles.y.abs() > 90.0 => Err("expected degrees such as 30,20, the second from -90 to 90"),
        Some(angles) => Ok(ViewChoice::Angles(angles)),
        None => Ok(ViewChoice::Camera(text.to_owned())),
    }
}

pub(super) fn background(text: &str) -> Result<Color, &'static str> {
    let color = parse_color(text).filter(|color| color.a == 0.0 || color.a == 1.0);
    color.ok_or("expected an opaque colour such as white or '#203040', or transparent")
}
