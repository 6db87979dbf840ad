//! BMP, TGA and EXR files, built byte by byte from their specifications.

use super::DecodedImage;

type Pixel = [u8; 4];

const R: Pixel = [255, 0, 0, 255];
const G: Pixel = [0, 255, 0, 255];
const B: Pixel = [0, 0, 255, 255];
const W: Pixel = [255; 4];
/// Red, green and blue, as a palette holds them.
const PALETTE: &[u8] = &[0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 0];
/// A red half beside one of sRGB (0, 128, 255), 32 pixels a side. The format's reference library wrote them.
const PACKED_EXR: [&[u8]; 3] =
    [include_bytes!("tests/zip.exr"), include_bytes!("tests/piz.exr"), include_bytes!("tests/dwaa.exr")];

#[track_caller]
fn pixels(file: &[u8]) -> Vec<Pixel> {
    DecodedImage::decode(file).unwrap().pixels
}

#[track_caller]
fn assert_refused(file: &[u8], cause: &str) {
    let error = DecodedImage::decode(file).err().expect("the file is accepted");
    assert!(error.message().contains(cause), "{error}");
}

fn words(numbers: &[i32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// A small file of each kind, for tests that damage them.
pub fn samples() -> Vec<Vec<u8>> {
    let runs = bmp(40, [3, 2], 8, 1, PALETTE, &[3, 1, 0, 0, 0, 3, 0, 1, 2, 0, 0, 1]);
    let masked = bmp(40, [1, 1], 16, 3, &words(&[0xf800, 0x7e0, 0x1f]), &[1, 2, 0, 0]);
    let mapped = tga(9, [3, 1], 8, 0, &[0, 0, 255, 0, 255, 0], &[0x81, 5, 0, 6]);
    let plain = exr(&[("Y", [0.0, 1.0])], [0, 0, 1, 0]);
    [runs, masked, mapped, plain].into_iter().chain(PACKED_EXR.map(Vec::from)).collect()
}

/// A BMP file. `table` follows the first 40 bytes of the header, and so holds the masks or the palette.
fn bmp(header: i32, [width, height]: [i32; 2], depth: i32, compression: i32, table: &[u8], data: &[u8]) -> Vec<u8> {
    let mut info = [&words(&[header, width, height, depth << 16 | 1, compression, 0, 0, 0, 0, 0]), table].concat();
    info.resize(info.len().max(header as usize), 0);
    [b"BM", &*words(&[0, 0, 14 + info.len() as i32]), &info, data].concat()
}

#[test]
fn bmp_has_padded_rows_from_either_end_at_every_depth() {
    let rows: [(i32, &[u8], &[u8]); 6] = [
        (2, &[0b0001_1000, 9, 9, 9], &[0b1010_0000, 9, 9, 9]),
        (4, &[0x01, 0x20, 9, 9], &[0x22, 0x00, 9, 9]),
        (8, &[0, 1, 2, 9], &[2, 2, 0, 9]),
        (16, &[0, 0x7c, 0xe0, 3, 0x1f, 0, 9, 9], &[0x1f, 0, 0x1f, 0x80, 0, 0x7c, 9, 9]),
        (24, &[0, 0, 255, 0, 255, 0, 255, 0, 0, 9, 9, 9], &[255, 0, 0, 255, 0, 0, 0, 0, 255, 9, 9, 9]),
        (32, &[0, 0, 255, 9, 0, 255, 0, 9, 255, 0, 0, 9], &[255, 0, 0, 9, 255, 0, 0, 9, 0, 0, 255, 9]),
    ];
    for (depth, top, bottom) in rows {
        for (height, data) in [(2, [bottom, top]), (-2, [top, bottom])] {
            assert_eq!(pixels(&bmp(40, [3, height], depth, 0, PALETTE, &data.concat())), [R, G, B, B, B, R], "{depth}");
        }
    }
    assert_eq!(pixels(&bmp(40, [2, 2], 1, 0, PALETTE, &[0x40, 0, 0, 0, 0x80, 0, 0, 0])), [G, R, R, G]);
    let core = [b"BM", &*words(&[0, 0, 32, 12, 1 << 16 | 2, 1 << 16 | 1]), &[0, 0, 255, 255, 0, 0], &[0x80, 0, 0, 0]];
    assert_eq!(pixels(&core.concat()), [B, R]);
}

#[test]
fn bmp_masks_give_channels_of_any_width() {
    let rgb_565 = bmp(40, [2, 1], 16, 3, &words(&[0xf800, 0x7e0, 0x1f]), &[0xe0, 0x07, 0x10, 0x80]);
    assert_eq!(pixels(&rgb_565), [G, [132, 0, 132, 255]]);
    let rgba = |data: &[u8]| pixels(&bmp(124, [1, 1], 32, 3, &words(&[0xff, 0xff00, 0xff_0000, -1 << 24]), data));
    assert_eq!([rgba(&[1, 2, 3, 4]), rgba(&[1, 2, 3, 0])], [[[1, 2, 3, 4]], [[1, 2, 3, 255]]]);
}

#[test]
fn bmp_runs_repeat_copy_and_skip() {
    let rle8 = [0, 3, 2, 1, 2, 0, 1, 1, 0, 0, 0, 2, 2, 0, 2, 2, 0, 1];
    assert_eq!(pixels(&bmp(40, [4, 2], 8, 1, PALETTE, &rle8)), [R, R, B, B, B, G, B, G]);
    let rle4 = [5, 0x12, 0, 0, 0, 5, 0x21, 0x01, 0x20, 0, 0, 1];
    assert_eq!(pixels(&bmp(40, [5, 2], 4, 2, PALETTE, &rle4)), [B, G, R, G, B, G, B, G, B, G]);
}

#[test]
fn a_bad_bmp_is_refused_with_its_cause() {
    assert_refused(&bmp(40, [1, 2], 24, 0, &[], &[0; 5]), "cut short after 1 of its 2 rows");
    assert_refused(&bmp(40, [1, 2], 8, 1, PALETTE, &[1, 0]), "cut short after 0");
    assert_refused(&bmp(40, [1, 1], 8, 0, PALETTE, &[3; 4]), "colour 3 is out of range");
    assert_refused(&bmp(40, [9000, 9000], 8, 1, PALETTE, &[0, 1]), "more than the file holds");
    assert_refused(&bmp(40, [1, i32::MIN], 24, 0, &[], &[]), "over 16384 pixels");
    assert_refused(&bmp(40, [0, 1], 24, 0, &[], &[]), "no pixels");
    assert_refused(&bmp(40, [1, 1], 0, 4, &[], &[]), "compression 4");
}

/// A TGA file with an image id. Its colour map has 24-bit entries, from index 5 on.
fn tga(kind: u8, [width, height]: [u8; 2], depth: u8, descriptor: u8, map: &[u8], data: &[u8]) -> Vec<u8> {
    let (has_map, entries) = (u8::from(!map.is_empty()), map.len() as u8 / 3);
    let header = [2, has_map, kind, 5, 0, entries, 0, 24, 0, 0, 0, 0, width, 0, height, 0, depth, descriptor];
    [&header[..], b"id", map, data].concat()
}

#[test]
fn tga_starts_in_any_corner() {
    let data = [0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255];
    for (corner, expected) in [(0x20, [R, G, B, W]), (0, [B, W, R, G]), (0x30, [G, R, W, B]), (0x10, [W, B, G, R])] {
        assert_eq!(pixels(&tga(2, [2, 2], 24, corner, &[], &data)), expected);
    }
}

#[test]
fn tga_is_read_at_every_depth_and_in_runs_across_rows() {
    assert_eq!(pixels(&tga(2, [2, 1], 15, 0, &[], &[0, 0x7c, 0x1f, 0])), [R, B]);
    assert_eq!(pixels(&tga(2, [2, 1], 16, 1, &[], &[0, 0xfc, 0x1f, 0])), [R, [0, 0, 255, 0]]);
    assert_eq!(pixels(&tga(3, [1, 1], 8, 0, &[], &[7])), [[7, 7, 7, 255]]);
    assert_eq!(pixels(&tga(11, [1, 1], 16, 8, &[], &[0, 7, 9])), [[7, 7, 7, 9]]);
    let map = [0, 0, 255, 0, 255, 0];
    assert_eq!(pixels(&tga(9, [2, 3], 8, 0x20, &map, &[0x82, 6, 2, 5, 6, 5])), [G, G, G, R, G, R]);
    assert_refused(&tga(1, [1, 1], 8, 0, &map, &[4]), "colour 4 is not in its colour map");
    assert_refused(&tga(10, [2, 2], 24, 0, &[], &[0x82, 1, 2, 3]), "cut short after 1 of its 2 rows");
    assert_refused(&tga(10, [255, 255], 24, 0, &[], &[0xff, 1, 2, 3]), "more than the file holds");
}

#[test]
fn tga_alpha_is_what_the_header_or_the_extension_area_says() {
    let file = |bits: u8| tga(2, [1, 1], 32, bits, &[], &[10, 20, 30, 51]);
    assert_eq!([pixels(&file(0)), pixels(&file(8))], [[[30, 20, 10, 255]], [[30, 20, 10, 51]]]);
    for (kind, expected) in [(2, [30, 20, 10, 255]), (3, [30, 20, 10, 51]), (4, [150, 100, 50, 51])] {
        let parts = [&*file(8), &[0; 494], &[kind], &words(&[24, 0]), b"TRUEVISION-XFILE.\0"];
        assert_eq!(pixels(&parts.concat()), [expected]);
    }
}

/// An uncompressed EXR file of floats, whose data window is (0, 0) to (1, 0). The channels must be in order.
fn exr(channels: &[(&str, [f32; 2])], display_window: [i32; 4]) -> Vec<u8> {
    let list = channels.iter().flat_map(|it| [it.0.as_bytes(), &[0], &words(&[2, 0, 1, 1])].concat());
    let mut file = b"v/1\x01\x02\0\0\0".to_vec();
    for (name_and_type, value) in [
        ("channels\0chlist\0", list.chain([0]).collect()),
        ("compression\0compression\0", vec![0]),
        ("dataWindow\0box2i\0", words(&[0, 0, 1, 0])),
        ("displayWindow\0box2i\0", words(&display_window)),
        ("lineOrder\0lineOrder\0", vec![0]),
    ] {
        file.extend([name_and_type.as_bytes(), &words(&[value.len() as i32]), &value].concat());
    }
    let samples: Vec<u8> = channels.iter().flat_map(|it| it.1).flat_map(f32::to_le_bytes).collect();
    [&*file, &[0], &words(&[file.len() as i32 + 9, 0, 0, samples.len() as i32]), &samples].concat()
}

#[test]
fn exr_light_is_divided_by_alpha_clipped_and_encoded() {
    let channels = [("A", [1.0, 0.2]), ("B", [f32::NAN, 0.2]), ("G", [0.18, 0.1]), ("R", [40.0, -1.0])];
    assert_eq!(pixels(&exr(&channels, [0, 0, 1, 0])), [[255, 118, 0, 255], [0, 188, 255, 51]]);
}

#[test]
fn exr_shows_its_display_window_and_its_main_layer() {
    let grey = [("Y", [0.5, 1.0])];
    assert_eq!(pixels(&exr(&grey, [-1, 0, 0, 0])), [[0, 0, 0, 255], [188, 188, 188, 255]]);
    assert_eq!(pixels(&exr(&grey, [1, -1, 1, 0])), [[0, 0, 0, 255], W]);
    let names = ["V.AO.B", "V.AO.G", "V.AO.R", "V.Combined.B", "V.Combined.G", "V.Combined.R"];
    let passes = names.map(|name| (name, [f32::from(name == "V.Combined.G"); 2]));
    assert_eq!(pixels(&exr(&passes, [0, 0, 1, 0])), [G, G]);
    assert_refused(&exr(&[("U", [0.0; 2]), ("V", [0.0; 2])], [0, 0, 1, 0]), "no R, G and B");
    assert_refused(&exr(&grey, [0, 0, 9000, 9000]), "more than the file holds");
}

#[test]
fn compressed_exr_has_the_colours_that_were_written() {
    for file in PACKED_EXR {
        for (at, found) in pixels(file).into_iter().enumerate() {
            let expected = if at % 32 < 16 { R } else { [0, 128, 255, 255] };
            assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{at}: {found:?}");
        }
        assert_refused(&file[..file.len() - 9], "cut short");
    }
}

#[test]
fn a_dwa_block_cannot_claim_any_amount_of_memory() {
    let mut file = PACKED_EXR[2].to_vec();
    // The block starts with its version, 2, and the unpacked size of its lossless channels, 0.
    let block = memchr::memmem::find(&file, &words(&[2, 0, 0, 0, 0, 0])).unwrap();
    file[block + 13] = 1;
    assert_refused(&file, "claims more than it can hold");
}
