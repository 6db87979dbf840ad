//! The trace of a fragment's texels, against mathematics and against the picture.

use glam::{IVec2, Vec2, Vec3};

use crate::base::gamma::{decode, encode};
use crate::render::View;
use crate::scene::Scene;
use crate::scene::texture::TextureTrace;

const TEXELS: &str = "texture = [['red', 'lime', 'blue', 'white'], ['black', 'gold', 'teal', 'pink']]";

fn texture_at(scene: &Scene, x: i32, y: i32) -> TextureTrace {
    *scene.pixel_history(&View::new(8, 8), x, y).unwrap().fragments[0].texture.clone().unwrap()
}

#[test]
fn the_weighted_texels_give_each_fragment_its_colour() {
    let floor = "[[polygon]]\npoints = [[-1, -1, 0, 1], [1, -1, 0, 1], [0, 4, 0, 4]]\nuvs = [[-1, 0], [3, 0], [1, 9]]";
    let disc = "[[circle]]\ncenter = [8, 8]\nradius = 7\nfill = true\nopacity = 0.5";
    let mesh = "[[mesh]]\nshape = 'torus'\nshading = 'unlit'";
    let glowing = "[[light]]\ntype = 'ambient'\n[[mesh]]\nshape = 'sphere'\nshading = 'pbr'";
    for (object, render) in
        [(floor, ""), (floor, "shade = 'pixel', antialias = 2"), (disc, ""), (mesh, ""), (glowing, "")]
    {
        for filter in ["nearest", "linear", "mipmap"] {
            let text = format!("render = {{ {render} }}\n{object}\n{TEXELS}\ntexture_filter = '{filter}'");
            let scene: Scene = text.parse().unwrap();
            let histories = (0..64).map(|at| scene.pixel_history(&View::new(16, 16), at % 8 * 2, at / 8 * 2).unwrap());
            let mut count = 0;
            for fragment in histories.flat_map(|history| history.fragments) {
                let texture = fragment.texture.unwrap_or_else(|| panic!("{text}"));
                let convert =
                    |color: Vec3, curve: fn(f32) -> f32| if texture.is_linear { color.map(curve) } else { color };
                let sum: Vec3 = texture.texels().map(|(_, it)| convert(it.color.truncate(), decode) * it.weight).sum();
                assert!(convert(sum, encode).abs_diff_eq(texture.color.truncate(), 0.01), "{text}: {texture:?}");
                let is_drawn = fragment.color.to_vec4().truncate().abs_diff_eq(texture.color.truncate(), 0.004);
                assert!(is_drawn || object == glowing, "{text}: {texture:?}");
                assert!(filter != "nearest" || texture.texels().count() == 1, "{text}: {texture:?}");
                count += 1;
            }
            assert!(count > 9, "{text}");
        }
    }
}

#[test]
fn texels_count_from_the_bottom_left_and_the_level_follows_the_footprint() {
    let square = |uvs: &str| -> Scene {
        format!("[[polygon]]\npoints = [[0, 0], [8, 0], [8, 8], [0, 8]]\nuvs = {uvs}\n{TEXELS}").parse().unwrap()
    };
    let near = texture_at(&square("[[0, 0], [1, 0], [1, 1], [0, 1]]"), 4, 3);
    assert_eq!((near.uv, near.footprint, near.level), (Vec2::new(0.5, 0.375), 0.5, 0.0));
    let weights: Vec<_> = near.texels().map(|(_, texel)| (texel.at.to_array(), texel.weight)).collect();
    assert_eq!(weights, [([1, 0], 0.375), ([2, 0], 0.375), ([1, 1], 0.125), ([2, 1], 0.125)]);
    assert_eq!(near.mipmaps[0].texels[0].color.truncate(), Vec3::new(255.0, 215.0, 0.0) / 255.0);

    // One pixel across is 2 texels along u and 2 along v, which is 2 to the power of 1.5.
    let far = texture_at(&square("[[0, 0], [4, 8], [4, 8], [0, 0]]"), 3, 3);
    assert!((far.footprint - 8f32.sqrt()).abs() < 1e-5 && (far.level - 1.5).abs() < 1e-5, "{far:?}");
    let levels: Vec<_> = far.mipmaps.iter().map(|mipmap| (mipmap.level, mipmap.size)).collect();
    assert_eq!(levels, [(1, IVec2::new(2, 1)), (2, IVec2::ONE)]);
}

#[test]
fn a_texture_with_ragged_or_changing_rows_is_refused() {
    for (rows, message) in [("[['red', 'red'], ['red']]", "a length of 1"), ("[[['t', 0, 0]]]", "cannot change")] {
        let error = format!("[[mesh]]\nshape = 'cube'\ntexture = {rows}").parse::<Scene>().unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
}
