//! The arguments. Their comments are the help, the man page and the completions' descriptions.

mod look;
mod scene_options;
pub(super) mod values;

use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Parser, Subcommand, ValueEnum, ValueHint};

pub(super) use self::look::{LookArgs, picture_flags};
pub(super) use self::scene_options::{SceneArgs, background};
use self::values::{ColorChoice, at_least_one, color, finite, graphics, named, pixel, positive, setting, size};
use crate::base::printable::printable_path;
use crate::cells::Glyphs;
use crate::load::{Loader, PlotOptions, VariableOverride, format_names};
use crate::render::ProbeChoice;
use crate::scene::Antialias;
use crate::terminal::{GraphicsChoice, Preferences};

pub(super) const RENDER_FPS: f64 = 30.0;

const EXAMPLES: &str = "\
Examples:
  rastr                                 watch a polygon being filled
  rastr learn                           take the lessons
  rastr new a.toml && rastr a.toml      start a scene; each save redraws it
  rastr new a.toml --from clock         or solar-system, plot, terrain, still-life
  rastr teapot.obj                      look at a model
  rastr info teapot.obj                 its size and parts, and whether it is closed
  rastr results/ --follow               the newest file of a run, as files arrive
  rastr plot log.csv                    a live chart of a table
  rastr render a.toml -o a.png --pixels 800x600
  rastr trace a.toml                    print the active edge list
  rastr test --update                   write the snapshots of ./scenes
  rastr diff a.toml mine.png            what differs, and which mistake explains it

Exit status: 0 done; 1 files differ, or a snapshot is missing; 2 bad input or usage.";

const RENDER_EXAMPLES: &str = "\
Examples:
  rastr render a.toml                   one frame, in the terminal
  rastr render a.toml --frames 300      ten seconds, played in place
  rastr render a.toml -o a.png --pixels 1920x1080 --aa 4
  rastr render a.toml -o a.gif --pixels 480x270 --frames 100 --fps 25
  rastr render a.toml -o a-%03d.png --frames 60
  rastr render a.stl -o a.png --pixels 512x512 --up z --view iso --background transparent
  rastr render a.stl --cut z=12 --eye 80,-60,70 --target 0,0,10
  rastr render --overlay scan.ply design.stl -o both.png
  rastr render a.glb -o a.gif --pixels 400x400 --spin 90
  rastr render results/ -o run.gif      a frame for each file, with one camera
  rastr render models/ --sheet -o all.png";

const TRACE_EXAMPLES: &str = "\
Examples:
  rastr trace a.toml --object roof      one object's steps
  rastr trace a.toml --pixel 12,7       why a pixel has its colour
  rastr trace a.toml --json             a record for each step
  rastr trace a.toml -o a.svg --step 5  a figure of one step, for slides
  rastr trace a.toml -o a.gif           every step, animated";

const TEST_EXAMPLES: &str = "\
Examples:
  rastr test                            every scene in ./scenes
  rastr test a.toml --update            write a.frame
  rastr test --review                   accept or reject each change
  rastr test --watch                    test again on each save
  rastr test --images out --junit out/junit.xml";

/// Draw scenes, models and SVG in the terminal, beside the rasterizer's active edge list
#[derive(Parser)]
#[command(name = "rastr", version, max_term_width = 100, args_conflicts_with_subcommands = true)]
#[command(after_help = format!("Formats: {}.\n\n{EXAMPLES}", format_names()))]
pub(super) struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: ViewArgs,
}

impl Args {
    /// Parses the process's arguments. It exits if they are wrong, or ask for help.
    pub fn from_command_line() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            // The message quotes the argument, which may be a file's name with escapes in it.
            let safe: Vec<String> = std::env::args_os().map(printable_path).collect();
            with_render_tip(Self::try_parse_from(&safe).err().unwrap_or(error), &safe).exit()
        })
    }
}

/// Adds a tip to the error of someone who wanted an output file but left out `render`.
fn with_render_tip(mut error: clap::Error, arguments: &[String]) -> clap::Error {
    let Some(ContextValue::String(unknown)) = error.get(ContextKind::InvalidArg) else { return error };
    let is_misplaced = arguments.get(1).is_none_or(|command| command != "render")
        && ["-o", "--output", "--format", "--frames"].contains(&unknown.as_str());
    if error.kind() == ErrorKind::UnknownArgument && is_misplaced {
        let tip = "to write a file, run 'rastr render FILE -o PATH'; to print several, 'rastr FILE FILE --size 40x12'";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Write frames to the terminal, a pipe or a file
    #[command(after_help = RENDER_EXAMPLES)]
    Render(RenderArgs),
    /// Draw a chart of a CSV or TSV file, and follow the file as it grows
    #[command(after_help = super::plot::EXAMPLES)]
    Plot(super::plot::PlotArgs),
    /// Print the steps of the algorithms or a pixel's history, or make a figure of them
    #[command(after_help = TRACE_EXAMPLES)]
    Trace(TraceArgs),
    /// Learn rasterization in short lessons, from pixels to GLSL
    Learn(LearnArgs),
    /// Compare each scene with the snapshot beside it
    #[command(after_help = TEST_EXAMPLES)]
    Test(TestArgs),
    /// Compare two pictures, snapshots, scenes or models, and name the mistake that explains the difference
    #[command(after_help = super::diff::EXAMPLES)]
    Diff(super::diff::DiffArgs),
    /// Validate files, and name the objects that cannot be seen
    Check {
        /// Scenes, models, SVG drawings, snapshots, or folders to search at any depth; - is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Print each error and warning as a JSON object, one to a line, and nothing else
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        variables: VariableArgs,
    },
    /// Print the facts of a model, a scene or a drawing: its size, its parts, and whether it is closed
    Info(InfoArgs),
    /// Write a commented starter scene, and a schema for completion in editors, overwriting nothing
    New {
        /// The scene to create, or a shader if it ends in .glsl; - is standard output
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The scene to start from
        #[arg(long, value_name = "START", default_value = "knot", ignore_case = true)]
        from: StarterScene,
    },
    /// Print the JSON Schema of scene files, for completion in editors
    Schema,
    /// Print what was detected about this terminal and why, with a test card
    Doctor(TerminalArgs),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(super) struct ViewArgs {
    /// Scenes, models, SVG drawings, snapshots or folders; - is standard input [default: a demo]
    ///
    /// They open in the viewer, where ? lists the keys. If the output is not a terminal, or a size
    /// is given, one frame of each is printed.
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
    /// Show each document of FILE as it arrives. A line --- ends a document
    #[arg(long)]
    pub stream: bool,
    /// Show the newest file of a folder or a .pvd, as files arrive
    #[arg(long, conflicts_with_all = ["stream", "size", "pixels"], requires = "files")]
    pub follow: bool,
    /// Show all the files as a labelled contact sheet
    #[arg(long, conflicts_with_all = ["stream", "follow"], requires = "files")]
    pub sheet: bool,
    /// Draw all the models in one space, each in a colour of its own
    #[arg(long, conflicts_with_all = ["stream", "follow", "sheet"], requires = "files")]
    pub overlay: bool,
    /// Open with or without the panel, whatever the scene says
    #[arg(long, value_name = "STATE", value_parser = values::on_or_off(), ignore_case = true)]
    pub panel: Option<bool>,
    /// The most frames a second, and the files a second of a sequence [default: 60 and 10]
    #[arg(long, value_name = "F", value_parser = positive)]
    pub fps: Option<f64>,
    /// Bytes a second to send to a terminal that never acknowledges a frame
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub byte_rate: Option<u32>,
}

#[derive(clap::Args)]
pub(super) struct RenderArgs {
    /// A scene, model, SVG drawing, GLSL shader or snapshot; - is standard input. A folder or several files give a frame each
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Draw all the files as one labelled contact sheet
    #[arg(long, conflicts_with = "stream")]
    pub sheet: bool,
    /// Draw all the models in one space, each in a colour of its own
    #[arg(long, conflicts_with_all = ["stream", "sheet"])]
    pub overlay: bool,
    /// Write to this file, whose extension picks the format
    ///
    /// Several PNG frames go to numbered files: a-0000.png for a.png, or a-000.png for a-%03d.png.
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// What to write [default: by the extension, else ansi]
    #[arg(long, ignore_case = true)]
    pub format: Option<OutputFormat>,
    /// The number of frames. Frame i is drawn at S + i/F [default: 1; for a GIF or a-%03d.png, one loop of the scene's duration; for a GIF with --spin, one turn]. Of several files, N are taken at even steps
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub frames: Option<u32>,
    /// Write a frame for each document of FILE as it arrives. A line --- ends a document
    #[arg(long)]
    pub stream: bool,
    /// Frames a second [default: 30; for several files, 10]
    #[arg(long, value_name = "F", value_parser = positive)]
    pub fps: Option<f64>,
    #[command(flatten)]
    pub probe_args: super::probe::ProbeArgs,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum OutputFormat {
    /// Cells in colour, for a terminal (.ans, .ansi)
    Ansi,
    /// Cells with no escapes (.txt)
    Text,
    /// What `rastr test` compares (.frame)
    Snapshot,
    /// Binary P6, frames back to back (.ppm)
    Ppm,
    /// One image for each frame (.png)
    Png,
    /// An animation that loops (.gif)
    Gif,
    /// An image for a terminal that has kitty graphics
    Kitty,
    /// An image for a terminal that has sixel (.six, .sixel)
    Sixel,
    /// An image for a terminal that has iTerm2's protocol
    Iterm,
}

#[derive(clap::Args)]
pub(super) struct TraceArgs {
    /// A scene, model, SVG drawing or GLSL shader; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Only this object: its name, or its kind and place, as in "polygon 2"
    #[arg(long, value_name = "NAME")]
    pub object: Option<String>,
    /// The history of this pixel. 0,0 is the bottom left one
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pub pixel: Option<(i32, i32)>,
    /// Follow this vertex of each object, from 1, through every space to the screen
    #[arg(long, value_name = "N", value_parser = at_least_one, conflicts_with_all = ["pixel", "step"])]
    pub vertex: Option<u32>,
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
    /// Write a figure of the picture and its tables: .svg or .png of one step, or .gif of all
    #[arg(short, long, value_name = "FIGURE", value_hint = ValueHint::FilePath, conflicts_with = "json")]
    pub output: Option<PathBuf>,
    /// The figure's step, from 1: a scanline, a pixel of a line or circle, or a cut [default: the last]
    #[arg(long, value_name = "N", value_parser = at_least_one, requires = "output", conflicts_with = "pixel")]
    pub step: Option<u32>,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

#[derive(clap::Args)]
pub(super) struct LearnArgs {
    /// A lesson's name or number, or a lesson file of your own [default: the list]
    pub topic: Option<PathBuf>,
    /// Print the lessons, one a line
    #[arg(long, conflicts_with = "copy")]
    pub list: bool,
    /// Write the lessons' scenes into this folder, overwriting nothing
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub copy: Option<PathBuf>,
    /// Ask fresh questions on the topic, or on all topics if none is given
    #[arg(long, conflicts_with = "copy")]
    pub practice: bool,
    /// Which questions to ask: the same number gives the same ones [default: new ones each time]
    #[arg(long, value_name = "N", requires = "practice")]
    pub seed: Option<u32>,
    /// How many questions to ask [default: 4]
    #[arg(long, value_name = "N", requires = "practice")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(crate::base::limits::PRACTICE_QUESTIONS)))]
    pub questions: Option<u16>,
    /// Write the questions as a worksheet: .svg or .png
    #[arg(short, long, value_name = "FILE", requires = "practice", conflicts_with = "list")]
    pub output: Option<PathBuf>,
    /// Write the worksheet's key. It needs the worksheet's --seed
    #[arg(long, requires = "practice", conflicts_with = "list")]
    pub answers: bool,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

#[derive(clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(super) struct TestArgs {
    /// Scenes, or folders to search for them
    #[arg(value_name = "PATH", default_value = "scenes")]
    pub paths: Vec<PathBuf>,
    /// Write the snapshots that differ or are missing
    #[arg(long)]
    pub update: bool,
    /// Show each change, and ask whether to accept it
    #[arg(long, conflicts_with = "update")]
    pub review: bool,
    /// Keep running, and test a scene again when it, a file that it uses or its snapshot is saved
    #[arg(long, conflicts_with_all = ["update", "review"])]
    pub watch: bool,
    /// Also fail on a file without a snapshot, a snapshot without a file, and a warning
    #[arg(long)]
    pub strict: bool,
    /// Write the expected, actual and difference frames of each failure into this folder, as PNG
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub images: Option<PathBuf>,
    #[arg(help = "Write a JUnit XML report to this file")]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub junit: Option<PathBuf>,
    /// The colours of the report; snapshots do not depend on them
    #[arg(long, value_name = "MODE", default_value = "auto", value_parser = color(), ignore_case = true)]
    pub color: ColorChoice,
    #[command(flatten)]
    pub look_args: LookArgs,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
}

#[derive(clap::Args)]
pub(super) struct InfoArgs {
    /// Models, scenes or SVG drawings; - is standard input. A folder gives a table of its files
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print a JSON object for each, one to a line
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub variables: VariableArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum StarterScene {
    /// A turning knot before hills and a sun
    Knot,
    /// A clock, made with repeats and text
    Clock,
    /// Planets and moons, made with parents and nested repeats
    SolarSystem,
    /// A curve, with axes and labels
    Plot,
    /// Surfaces from noise
    Terrain,
    /// Shadows, and a mesh from vertices and faces
    StillLife,
}

#[derive(clap::Args, Default)]
pub(super) struct VariableArgs {
    /// Give one of the scene's variables another number, expression, point or colour. May be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<VariableOverride>,
}

// The flags that decide a frame's pixels.
#[derive(clap::Args, Default)]
pub(super) struct FrameArgs {
    /// The size in cells [default: a pixel grid's own, else the terminal's, else 80x24]
    #[arg(long, value_name = "COLSxROWS", value_parser = size)]
    pub size: Option<(u32, u32)>,
    /// The size in pixels
    #[arg(long, value_name = "WxH", value_parser = size, conflicts_with = "size")]
    pub pixels: Option<(u32, u32)>,
    /// The time, in seconds [default: 0]
    #[arg(long, value_name = "S", value_parser = finite, allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// Take N x N samples of each pixel, or the exact area that shapes cover, whatever the scene says
    #[arg(long, value_name = "N", value_parser = values::named::<Antialias>())]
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

#[derive(clap::Args, Default)]
pub(super) struct ThreadArgs {
    /// Use at most N threads [default: one for each core]
    #[arg(long = "threads", value_name = "N", value_parser = at_least_one)]
    limit: Option<u32>,
}

impl FrameArgs {
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::with_variables(&self.variables.set).with_options(self.scene_args.scene_options());
        loader.plot.clone_from(&self.plot);
        loader.terminal_size = self.size;
        loader
    }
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

// The flags that decide how pixels reach the terminal.
#[derive(clap::Args)]
pub(super) struct TerminalArgs {
    /// The characters that divide a cell into pixels [default: half]
    #[arg(long, value_name = "SET", value_parser = named::<Glyphs>(), ignore_case = true)]
    pub glyphs: Option<Glyphs>,
    /// The colours to use
    #[arg(long, value_name = "MODE", default_value = "auto", value_parser = color(), ignore_case = true)]
    color: ColorChoice,
    /// Cells, or real pixels by a terminal's protocol. With auto, models and drawings are images where the terminal has them
    #[arg(long, value_name = "HOW", default_value = "auto", value_parser = graphics(), ignore_case = true)]
    graphics: GraphicsChoice,
}

impl TerminalArgs {
    pub fn preferences(&self) -> Preferences {
        Preferences { glyphs: self.glyphs, color: self.color, graphics: self.graphics, byte_rate: None }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_example_in_the_help_parses() {
        Args::command().debug_assert();
        let examples = [
            EXAMPLES,
            RENDER_EXAMPLES,
            TRACE_EXAMPLES,
            TEST_EXAMPLES,
            crate::cli::plot::EXAMPLES,
            crate::cli::diff::EXAMPLES,
        ]
        .join("\n");
        let lines = examples.lines().filter_map(|line| line.strip_prefix("  ")?.split("  ").next());
        let commands: Vec<_> = lines.flat_map(|line| line.split(" && ")).collect();
        assert!(commands.len() > 10);
        for command in commands {
            assert!(Args::try_parse_from(command.split(' ')).is_ok(), "{command}");
        }
    }
}
