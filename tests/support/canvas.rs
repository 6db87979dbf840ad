//! A terminal that shows images. avt has its text, and other people's decoders read its PNG and sixel.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::RgbImage;

/// Stands in a cell that a sixel or iTerm2 image was painted on, until text takes it.
const PAINTED: char = '\u{e000}';
pub const PLACEHOLDER: char = '\u{10eeee}';

pub struct Canvas {
    pub text: avt::Terminal,
    /// A cell's width and height in pixels.
    cell: [usize; 2],
    painted: HashMap<[usize; 2], [u8; 3]>,
    /// The kitty images, by id.
    pub held: BTreeMap<u32, Placed>,
    /// The keys and the base64 of a kitty image that has arrived only in part.
    unfinished: Option<(HashMap<String, String>, String)>,
    /// The size of each image that has come.
    pub sizes: Vec<[usize; 2]>,
}

pub struct Placed {
    /// The top left corner, in pixels of the screen.
    corner: [usize; 2],
    size: [usize; 2],
    layer: i32,
    pixels: RgbImage,
}

impl Canvas {
    pub fn new(cols: usize, rows: usize, cell: [usize; 2]) -> Self {
        let (painted, held, unfinished, sizes) = Default::default();
        Self { text: avt::Terminal::new(cols, rows).unwrap(), cell, painted, held, unfinished, sizes }
    }

    /// Reads a program's output. A sequence that is cut short at the end is left out.
    pub fn feed(&mut self, bytes: &[u8]) {
        let mut rest = &*String::from_utf8_lossy(bytes);
        while let Some(start) = rest.match_indices('\x1b').map(|at| at.0).find(|&at| is_image(&rest[at + 1..])) {
            self.text.feed(&rest[..start]);
            let Some(end) = rest[start + 1..].find(['\x1b', '\x07']).map(|end| start + 1 + end) else { return };
            let body = &rest[start + 1..end];
            match &body[..1] {
                "_" => self.kitty(&body[2..]),
                "P" => self.paint(&sixel(format!("\x1b{body}\x1b\\").as_bytes()), None),
                _ => self.iterm(body),
            }
            rest = rest.get(end + if rest[end..].starts_with('\x07') { 1 } else { 2 }..).unwrap_or_default();
        }
        self.text.feed(rest);
    }

    /// What an image shows at a pixel from the top left, if one does.
    pub fn pixel(&self, x: usize, y: usize) -> Option<[u8; 3]> {
        let covering = self.held.values().filter_map(|placed| Some((placed.layer, placed.pixel([x, y])?)));
        let cell = || self.text.screen().visible_rows().nth(y / self.cell[1]).unwrap().cells()[x / self.cell[0]].char();
        let painted = || self.painted.get(&[x, y]).copied().filter(|_| cell() == PAINTED);
        covering.max_by_key(|it| it.0).map(|it| it.1).or_else(painted)
    }

    /// The pixels of so many cells from the top left, if images show in all of them.
    pub fn picture(&self, [width, height]: [usize; 2]) -> Option<Vec<[u8; 3]>> {
        (0..width * height).map(|n| self.pixel(n % width, n / width)).collect()
    }

    pub fn covers(&self, col: usize, row: usize) -> bool {
        self.pixel(col * self.cell[0], row * self.cell[1]).is_some()
    }

    pub fn held_pixels(&self) -> usize {
        self.held.values().map(|placed| placed.pixels.len() / 3).sum()
    }

    fn cursor(&self) -> [usize; 2] {
        [self.text.cursor().col, self.text.cursor().row]
    }

    fn place(&mut self, pixels: RgbImage, cells: Option<[usize; 2]>, layer: i32) -> Placed {
        let own = [pixels.width() as usize, pixels.height() as usize];
        self.sizes.push(own);
        let in_pixels = |cells: [usize; 2]| [cells[0] * self.cell[0], cells[1] * self.cell[1]];
        Placed { corner: in_pixels(self.cursor()), size: cells.map_or(own, in_pixels), layer, pixels }
    }

    fn kitty(&mut self, command: &str) {
        let (keys, data) = command.split_once(';').unwrap_or((command, ""));
        assert!(data.len() <= 4096, "a chunk of {} bytes", data.len());
        let keys = pairs(keys, ',');
        let has_more = keys.get("m").is_some_and(|more| more == "1");
        let (keys, data) = match self.unfinished.take() {
            Some((first, before)) if !keys.contains_key("a") => (first, before + data),
            _ => (keys, data.to_owned()),
        };
        if has_more {
            self.unfinished = Some((keys, data));
            return;
        }
        let number = |key: &str| keys.get(key).map(|value| value.parse::<usize>().unwrap());
        let (id, data) = (number("i").unwrap_or(0) as u32, STANDARD.decode(data).unwrap());
        match &*keys["a"] {
            "d" => drop(self.held.remove(&id)),
            "T" => {
                assert!(!self.held.contains_key(&id), "image {id} would blink");
                let pixels = if keys.contains_key("t") {
                    // It may have been withdrawn since.
                    let [width, height] = ["s", "v"].map(|key| number(key).unwrap() as u32);
                    let bytes = std::fs::read(shared_path(str::from_utf8(&data).unwrap()));
                    bytes
                        .map_or(RgbImage::new(width, height), |bytes| RgbImage::from_vec(width, height, bytes).unwrap())
                } else {
                    image::load_from_memory(&data).unwrap().into_rgb8()
                };
                let placed =
                    self.place(pixels, number("c").zip(number("r")).map(Into::into), number("z").unwrap_or(0) as i32);
                self.held.insert(id, placed);
            }
            _ => {}
        }
    }

    fn iterm(&mut self, command: &str) {
        let (keys, data) = command.strip_prefix("]1337;File=").unwrap().split_once(':').unwrap();
        let (keys, png) = (pairs(keys, ';'), STANDARD.decode(data).unwrap());
        let number = |key: &str| keys.get(key).map(|value| value.parse::<usize>().unwrap());
        assert_eq!((number("inline"), number("size")), (Some(1), Some(png.len())));
        self.paint(
            &image::load_from_memory(&png).unwrap().into_rgb8(),
            number("width").zip(number("height")).map(Into::into),
        );
    }

    /// Paints an image at the cursor. It leaves the cursor below the image, and scrolls if there is no row there.
    fn paint(&mut self, pixels: &RgbImage, cells: Option<[usize; 2]>) {
        let (placed, [col, _]) = (self.place(pixels.clone(), cells, 0), self.cursor());
        for n in 0..placed.size[0] * placed.size[1] {
            let at = [placed.corner[0] + n % placed.size[0], placed.corner[1] + n / placed.size[0]];
            self.painted.insert(at, placed.pixel(at).unwrap());
        }
        let line = PAINTED.to_string().repeat(placed.size[0].div_ceil(self.cell[0]));
        self.text.feed(format!("\x1b[{}G{line}\n", col + 1).repeat(placed.size[1].div_ceil(self.cell[1])));
    }
}

impl Placed {
    fn pixel(&self, at: [usize; 2]) -> Option<[u8; 3]> {
        let own = [self.pixels.width() as usize, self.pixels.height() as usize];
        let [x, y] = [0, 1].map(|axis| {
            let within = at[axis].checked_sub(self.corner[axis]).filter(|&within| within < self.size[axis])?;
            Some((within * own[axis] / self.size[axis]) as u32)
        });
        Some(self.pixels.get_pixel(x?, y?).0)
    }
}

/// Where the pixels of this name lie: in shared memory on Linux, and elsewhere in a temporary file.
pub fn shared_path(name: &str) -> PathBuf {
    if cfg!(target_os = "linux") { format!("/dev/shm{name}").into() } else { name.into() }
}

fn is_image(after_escape: &str) -> bool {
    ["_G", "P9;1q", "]1337;"].iter().any(|start| after_escape.starts_with(start))
}

fn pairs(text: &str, separator: char) -> HashMap<String, String> {
    text.split(separator)
        .filter_map(|pair| pair.split_once('='))
        .map(|(key, value)| (key.into(), value.into()))
        .collect()
}

/// Decodes a sixel image and cuts it to the size that it declares, within which every pixel must be painted.
pub fn sixel(bytes: &[u8]) -> RgbImage {
    let decoded = icy_sixel::SixelImage::decode(bytes).unwrap();
    let declared = str::from_utf8(bytes).unwrap().split(['"', '#']).nth(1).unwrap();
    let numbers: Vec<u32> = declared.split(';').map(|number| number.parse().unwrap()).collect();
    RgbImage::from_fn(numbers[2], numbers[3], |x, y| {
        let [r, g, b, alpha] = decoded.pixels.as_chunks().0[y as usize * decoded.width + x as usize];
        assert_eq!(alpha, 255, "at {x},{y}");
        image::Rgb([r, g, b])
    })
}

/// The peak signal-to-noise ratio.
pub fn decibels(one: &[u8], other: &[u8]) -> f64 {
    assert_eq!(one.len(), other.len());
    let error: f64 = one.iter().zip(other).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * one.len() as f64 / error).log10()
}
