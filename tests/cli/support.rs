//! Running the binary in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A white dot that moves one pixel to the right each second, on a grid of 4 by 2.
pub const DOT: &str = "[canvas]\npixels = [4, 2]\n[[point]]\nname = 'dot'\nat = ['t', 0]\n";

/// A lit mesh that turns, at whatever size is asked for.
pub const TORUS: &str = "[[mesh]]\nshape = 'torus'\ncolor = 'gold'\nrotate = ['30 + t * 90', 0, 0]\n";

/// An OBJ model.
pub const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder that have this extension, in order.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|e| e == extension)).collect();
    files.sort();
    files
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Every name at the top, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command that runs rastr in this folder. `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rastr"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_remove("NO_COLOR");
        command
    }

    pub fn rastr(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments), "")
    }

    /// Runs a shell script, in which `$RASTR` is the binary.
    #[cfg(unix)]
    pub fn script(&self, script: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("RASTR", env!("CARGO_BIN_EXE_rastr"));
        Run::of(shell.current_dir(self.0.path()), "")
    }
}

/// The exit status and output of a command that has finished.
pub struct Run {
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &str) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b).into_owned());
        Self { status: output.status.code(), bytes: output.stdout, out, err }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.err, "");
        self.exits(0)
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in:\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn refuses(self, cause: &str) -> Self {
        assert!(self.err.contains(cause), "no {cause:?} in:\n{}", self.err);
        self.exits(2)
    }

    pub fn records(&self) -> Vec<Value> {
        json_lines(&self.out)
    }

    /// The PPM images that were printed back to back.
    pub fn images(&self) -> Vec<image::RgbImage> {
        let (mut rest, mut images) = (&self.bytes[..], Vec::new());
        while !rest.is_empty() {
            let parts: Vec<_> = rest.splitn(5, u8::is_ascii_whitespace).collect();
            assert_eq!([parts[0], parts[3]], [b"P6".as_slice(), b"255"]);
            let [width, height] = [1, 2].map(|i| str::from_utf8(parts[i]).unwrap().parse().unwrap());
            let (pixels, after) = parts[4].split_at((width * height * 3_u32) as usize);
            images.push(image::RgbImage::from_raw(width, height, pixels.to_vec()).unwrap());
            rest = after;
        }
        images
    }
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Whether `actual` equals `expected`, apart from further keys.
pub fn holds(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (_, Value::Object(fields)) => fields.iter().all(|(key, value)| holds(&actual[key], value)),
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, e)| holds(a, e))
        }
        _ => actual == expected,
    }
}

/// The image as rows of text from the top, with `#` for white, `.` for black and `?` for any other colour.
pub fn as_text(image: &image::RgbImage) -> String {
    let mark = |pixel: &image::Rgb<u8>| match pixel.0 {
        [255, 255, 255] => '#',
        [0, 0, 0] => '.',
        _ => '?',
    };
    image.rows().flat_map(|row| row.map(mark).chain(['\n'])).collect()
}
