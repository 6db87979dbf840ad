//! The texture filter, against one that works in double precision on one pixel at a time.

use rastr::{Object, Scene, Texture, TextureFilter, View};

/// A texture's texels, in rows from the top.
type Picture = Vec<Vec<[f64; 3]>>;

fn halved(picture: &Picture) -> Picture {
    let mean = |rows: &[Vec<[f64; 3]>], x: usize| {
        [0, 1, 2].map(|channel| rows.iter().map(|row| row[x][channel] + row[x + 1][channel]).sum::<f64>() / 4.0)
    };
    picture.chunks(2).map(|rows| (0..rows[0].len()).step_by(2).map(|x| mean(rows, x)).collect()).collect()
}

/// Filters between four texels of a picture that repeats.
fn bilinear(picture: &Picture, u: f64, v: f64, channel: usize) -> f64 {
    let side = picture.len() as f64;
    let (x, y) = (u * side - 0.5, (1.0 - v) * side - 0.5);
    let texel = |x: f64, y: f64| picture[y.rem_euclid(side) as usize][x.rem_euclid(side) as usize][channel];
    let corners = [0.0, 1.0].into_iter().flat_map(|dx| [0.0, 1.0].map(|dy| (x.floor() + dx, y.floor() + dy)));
    corners.map(|(cx, cy)| texel(cx, cy) * (1.0 - (x - cx).abs()) * (1.0 - (y - cy).abs())).sum()
}

#[test]
fn a_texture_is_filtered_between_its_two_nearest_mipmaps() {
    let texels: Vec<[u8; 4]> =
        (0..256u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 8 | 0xff << 24).to_le_bytes()).collect();
    let whole: Picture =
        texels.chunks(16).map(|row| row.iter().map(|&[r, g, b, _]| [r, g, b].map(f64::from)).collect()).collect();
    let mipmaps = [whole.clone(), halved(&whole), halved(&halved(&whole))];
    let texture = Texture::new(16, 16, texels).unwrap();
    // So many texels to a pixel, and the level of detail that follows from that.
    for (texels, detail) in [(0.3, 0.0), (1.0, 0.0), (2f64.sqrt(), 0.5), (2.0, 1.0), (8f64.sqrt(), 1.5)] {
        let corners = [[-1.0, -1.0], [40.0, -1.0], [40.0, 20.0], [-1.0, 20.0]];
        let uv = |[x, y]: [f64; 2]| [x * texels / 16.0 - 0.37, y * texels / 16.0 - 0.81];
        let object = Object::polygon(corners).uvs(corners.map(uv)).texture(texture.clone());
        let frame = Scene::new().object(object).render(&View::new(37, 19)).unwrap();
        let (level, blend) = (detail as usize, detail % 1.0);
        for (x, y, channel) in (0..37 * 19 * 3).map(|at| (at % 37, at / 37 % 19, (at / (37 * 19)) as usize)) {
            let [u, v] = uv([x.into(), y.into()]);
            let [near, far] = [level, level + 1].map(|level| bilinear(&mipmaps[level], u, v, channel));
            let (expected, actual) = (near + (far - near) * blend, f64::from(frame.get(x, y).unwrap()[channel]));
            // The mipmaps and the pixel are each rounded.
            assert!((actual - expected).abs() < 1.3, "{texels} texels, at {x},{y}: {actual}, not {expected}");
        }
    }
}

#[test]
fn nearest_takes_the_texel_that_holds_the_point_and_linear_ignores_the_mipmaps() {
    let texels: Vec<[u8; 4]> =
        (0..36u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 8 | 0xff << 24).to_le_bytes()).collect();
    let whole: Picture =
        texels.chunks(6).map(|row| row.iter().map(|&[r, g, b, _]| [r, g, b].map(f64::from)).collect()).collect();
    let texture = Texture::new(6, 6, texels).unwrap();
    // So many fifths of a texel to a pixel. Every fifth pixel, or each, lies on a border between texels.
    for fifths in [1, 5, 13] {
        let corners = [[-1.0, -1.0], [20.0, -1.0], [20.0, 20.0], [-1.0, 20.0]];
        let uv = |point: [f64; 2]| point.map(|along| along * f64::from(fifths) / 30.0);
        let object = Object::polygon(corners).uvs(corners.map(uv)).texture(texture.clone());
        let [nearest, linear] = [TextureFilter::Nearest, TextureFilter::Linear].map(|filter| {
            Scene::new().object(object.clone().texture_filter(filter)).render(&View::new(19, 19)).unwrap()
        });
        for (x, y) in crate::support::grid(19) {
            let ([column, row], [u, v]) = ([x, y].map(|at| (at * fifths / 5 % 6) as usize), uv([x.into(), y.into()]));
            assert_eq!(nearest.get(x, y).unwrap().map(f64::from), whole[5 - row][column], "{fifths}: {x},{y}");
            assert!((f64::from(linear.get(x, y).unwrap()[0]) - bilinear(&whole, u, v, 0)).abs() < 0.6);
        }
    }
}
