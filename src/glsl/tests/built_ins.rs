use std::sync::Arc;

use fearless_simd::Level;
use glam::IVec2;

use super::{compile, coordinate, gives, invoke, run, run_quads, with_main};
use crate::base::lanes::levels;
use crate::glsl::{Channel, ChannelImage, ChannelSampler};

#[test]
fn functions_of_one_number_are_within_a_few_last_bits() {
    type Case = (&'static str, f32, f32, fn(f64) -> f64);
    let cases: [Case; 20] = [
        ("sin(x)", -400.0, 400.0, libm::sin),
        ("cos(x)", -400.0, 400.0, libm::cos),
        ("tan(x)", -1.3, 1.3, libm::tan),
        ("asin(x)", -1.0, 1.0, libm::asin),
        ("acos(x)", -1.0, 1.0, libm::acos),
        ("atan(x)", -9.0, 9.0, libm::atan),
        ("atan(x, -2.)", -9.0, 9.0, |x| libm::atan2(x, -2.0)),
        ("sinh(x)", -4.0, 4.0, libm::sinh),
        ("cosh(x)", -4.0, 4.0, libm::cosh),
        ("tanh(x)", -200.0, 200.0, libm::tanh),
        ("asinh(x)", -90.0, 90.0, libm::asinh),
        ("acosh(x)", 1.1, 90.0, libm::acosh),
        ("atanh(x)", -0.9, 0.9, libm::atanh),
        ("exp(x)", -5.0, 5.0, libm::exp),
        ("exp2(x)", -120.0, 127.0, libm::exp2),
        ("log(x)", 0.01, 5.0, libm::log),
        ("log2(x)", 1.0, 1e30, libm::log2),
        ("pow(x, 2.2)", 0.0, 3.0, |x| libm::pow(x, 2.2)),
        ("inversesqrt(x)", 0.1, 9.0, |x| 1.0 / x.sqrt()),
        ("smoothstep(3., 1., x)", 0.0, 4.0, |x| {
            [((3.0 - x) / 2.0).clamp(0.0, 1.0)].map(|t| t * t * (3.0 - 2.0 * t))[0]
        }),
    ];
    for (call, low, high, exact) in cases {
        let body = format!("float x = mix({low:?}, {high:?}, (p.x + p.y / 2. - .75) / 127.5); o.xy = vec2(x, {call});");
        let outputs = run(&with_main("", &body)).unwrap();
        for (&x, &result) in outputs[0].iter().zip(&outputs[1]) {
            let exact = exact(x.into());
            assert!(
                (f64::from(result) - exact).abs() <= 6e-7 * exact.abs().max(1.0),
                "{call} of {x} is {result}, not {exact}"
            );
        }
    }
}

#[test]
fn the_values_that_shaders_count_on_are_exact() {
    gives("", "o = vec4(cos(one - 1.), sin(one - 1.), exp2(3. * one), log2(8. * one));", [1.0, 0.0, 8.0, 3.0]);
    gives(
        "",
        "o = vec4(pow(one, 7.3), pow(one - 1., 7.3), atan(one - 1., one - 1.), pow(-3. * one, 2.));",
        [1.0, 0.0, 0.0, 9.0],
    );
    gives(
        "",
        "float n = sqrt(-one); o = vec4(min(n, 2.), max(3., n), clamp(n, 0., 1.), isnan(log(-one)));",
        [2.0, 3.0, 0.0, 1.0],
    );
    gives(
        "",
        "o = vec4(mod(-one, 3.), fract(-.25 * one), roundEven(2.5 * one), ceil(-1.5 * one));",
        [2.0, 0.75, 2.0, -1.0],
    );
    gives(
        "",
        "o.x = modf(-2.25 * one, o.y); o.zw = vec2(sign(-4 * int(one)), step(one, 1.));",
        [-0.25, -2.0, -1.0, 1.0],
    );
    gives(
        "",
        "o = vec4(mix(vec2(1), vec2(2), lessThan(p, vec2(0, 9))), all(not(bvec2(0, one))), isinf(exp(200. * one)));",
        [1.0, 2.0, 0.0, 1.0],
    );
}

#[test]
fn geometry_and_matrices_agree_with_worked_examples() {
    gives(
        "",
        "o = vec4(cross(vec3(one, 2, 3), vec3(4, 5, 6)), distance(vec2(one), vec2(4, 5)));",
        [-3.0, 6.0, -3.0, 5.0],
    );
    gives(
        "",
        "o = vec4(reflect(vec2(one, -2), vec2(0, 1)), faceforward(vec2(1, 2), vec2(one), vec2(1)));",
        [1.0, 2.0, -1.0, -2.0],
    );
    gives(
        "",
        "o = vec4(refract(vec2(0, -one), vec2(0, 1), .5), refract(vec2(.8, -.6), vec2(0, one), 1.5));",
        [0.0, -1.0, 0.0, 0.0],
    );
    gives("", "o.xyz = outerProduct(vec3(one, 2, 3), vec2(1, 10))[1];", [10.0, 20.0, 30.0, 0.0]);
    let matrix = "mat4 m = mat4(one, 2, 0, 1, 0, 1, 3, 0, 0, 0, 2, 0, 1, 2, 5, 3);";
    gives("", &format!("{matrix} o = vec4(determinant(m), inverse(m) * m == mat4(1), 0, 0);"), [4.0, 1.0, 0.0, 0.0]);
}

#[test]
fn packing_rounds_and_unpacks_as_specified() {
    let halves =
        "uint h = packHalf2x16(vec2(-2.5, 65520.) * one), t = packHalf2x16(vec2(6e-8, 1. + 3. / 2048.) * one);";
    gives(
        "",
        &format!("{halves} o = vec4(h & 0xffffu, h >> 16, t & 0xffffu, t >> 16);"),
        [49408.0, 31744.0, 1.0, 15362.0],
    );
    gives(
        "",
        &format!("{halves} o = vec4(unpackHalf2x16(h), unpackHalf2x16(t) * 16777216.);"),
        [-2.5, f32::INFINITY, 1.0, 16_809_984.0],
    );
    let fixed = "o = vec4(unpackSnorm2x16(packSnorm2x16(vec2(-7, one))), packUnorm2x16(vec2(.5 * one, -1)), floatBitsToUint(one) >> 23);";
    gives("", fixed, [-1.0, 1.0, 32768.0, 127.0]);
}

#[test]
fn lookups_filter_wrap_and_choose_levels() {
    let image =
        Arc::new(ChannelImage::of_bytes(IVec2::splat(2), [0, 255, 255, 255].map(|red| [red, 0, 0, 255]).to_vec()));
    let channels = [ChannelSampler::PICTURE, ChannelSampler::BUFFER]
        .map(|sampler| Some(Channel { image: image.clone(), sampler }));
    for (call, expected) in [
        ("textureLod(iChannel0, vec2(.25), 0.).r", 0.0),
        ("textureLod(iChannel0, vec2(0, .25), 0.).r", 0.5),
        ("textureLod(iChannel1, vec2(0, .25), 0.).r", 0.0),
        ("textureLod(iChannel0, vec2(.25), .5).r", 0.375),
        ("texture(iChannel0, (p - .5) * .5 + .25).r", 0.0),
        ("texture(iChannel0, p - .25).r", 0.75),
        ("textureGrad(iChannel0, vec2(.25), vec2(4, 0), vec2(0)).r", 0.75),
        ("textureProjOffset(iChannel0, vec3(1, 1, 4), ivec2(1, 0)).r", 1.0),
        ("texelFetch(iChannel1, ivec2(1), 0).r + texelFetch(iChannel1, ivec2(2, 0), 0).a", 1.0),
        ("float(textureSize(iChannel0, 0).x + textureSize(iChannel0, 5).y) + texture(iChannel2, p).a", 3.0),
    ] {
        let shader = compile(&with_main("", &format!("o.x = {call};"))).unwrap();
        let invocation = invoke(&shader, [channels[0].clone(), channels[1].clone(), None, None]);
        assert_eq!(run_quads(&invocation, Level::new(), 1).unwrap()[0][0], expected, "{call}");
    }
}

#[test]
fn every_simd_level_gives_the_same_bits_also_for_odd_numbers() {
    let odd = "const uint ODD[] = uint[](0u, 0x80000000u, 1u, 0x7f800000u, 0xff800000u, 0xffc00001u, 0x7f7fffffu, 0x4f000000u, \
        0xcf800001u, 0x4b800001u, 0x3f000000u, 0xbfc00000u, 0x40200000u, 0x00800000u, 0xffffffffu, 0x42fe0000u);";
    let pair = "int lane = int(p.x) * 2 + int(p.y); uint u = ODD[lane / 16], v = ODD[lane % 16]; \
        float a = uintBitsToFloat(u), b = uintBitsToFloat(v);";
    for values in [
        "min(a, b), max(a, b), clamp(a, b, 1.), mod(a, b)",
        "sin(a), cos(a), pow(a, b), atan(a, b)",
        "exp2(a), log2(a), floor(a), round(a)",
        "trunc(a), fract(a * b), smoothstep(0., a, b), sqrt(a)",
        "int(a), uint(a), u, int(u)",
        "u / v, int(u) / int(v), u << v, int(u) >> v",
    ] {
        let shader =
            compile(&with_main(odd, &format!("{pair} o = intBitsToFloat(floatBitsToInt(vec4({values})));"))).unwrap();
        let bits = |level| {
            run_quads(&invoke(&shader, Default::default()), level, u64::MAX).unwrap().map(|it| it.map(f32::to_bits))
        };
        assert!(levels().into_iter().all(|level| bits(level) == bits(Level::new())), "{values}");
    }
    assert_eq!(coordinate(0, 255), 127.5, "the picture has a pixel for each pair");
}
