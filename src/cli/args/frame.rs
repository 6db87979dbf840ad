//! The options that decide a frame's pixels.

use super::SceneArgs;
use super::values::{self, at_least_one, finite, setting, size};
use crate::load::{Loader, PlotOptions, VariableOverride};
use crate::render::ProbeChoice;
use crate::scene::Antialias;

#[derive(clap::Args, Default)]
pub(in crate::cli) struct FrameArgs {
    /// The size in cells [default: a pixel grid's own, else the terminal's, else 80x24]
    #[arg(long, value_name = "COLSxROWS", value_parser = size)]
    pub size: Option<(u32, u32)>,
    /// The size in pixels [default for a model or a drawing: 1000 wide as a PNG, 500 as a GIF]
    #[arg(long, value_name = "WxH", value_parser = size, conflicts_with = "size")]
    pub pixels: Option<(u32, u32)>,
    /// The time, in seconds [default: 0]
    #[arg(long, value_name = "S", value_parser = finite, allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// Antialias by N x N samples of each pixel, or by exact area
    #[arg(long, value_name = "N", value_parser = values::named::<Antialias>(), ignore_case = true)]
    pub aa: Option<Antialias>,
    #[command(flatten)]
    pub scene_args: SceneArgs,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[arg(skip)]
    pub plot: Option<PlotOptions>,
    #[arg(skip)]
    pub probe: Option<ProbeChoice>,
}

impl FrameArgs {
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::with_variables(&self.variables.set).with_options(self.scene_args.scene_options());
        loader.plot.clone_from(&self.plot);
        loader.terminal_size = self.size;
        loader
    }
}

#[derive(clap::Args, Default)]
pub(in crate::cli) struct VariableArgs {
    /// Give a scene's variable another value. May be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<VariableOverride>,
}

#[derive(clap::Args, Default)]
pub(in crate::cli) struct ThreadArgs {
    /// Use at most N threads [default: one for each core]
    #[arg(long = "threads", value_name = "N", value_parser = at_least_one)]
    limit: Option<u32>,
}

impl ThreadArgs {
    /// The most threads that are used. More would only cost memory.
    const MAX_THREADS: u32 = 256;

    pub fn limit(&self) -> Option<usize> {
        self.limit.map(|limit| limit.min(Self::MAX_THREADS) as usize)
    }

    /// Limits the pool that readers and renderers share.
    pub fn apply(&self) {
        if let Some(limit) = self.limit() {
            // It fails only where the pool has been limited already.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(limit).build_global();
        }
    }
}
