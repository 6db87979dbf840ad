//! A batch gets the very colours that its fragments would get one by one.

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::shader;
use crate::base::lanes::levels;
use crate::expression::functions::{Arity, FUNCTIONS, Function, HSV_CHANNEL, NEGATE, NOT, OPERATORS, SQUARE};
use crate::expression::interval::Interval;
use crate::scene::shader::batch::{BatchShader, Channels, Fragments};

/// Numbers from 0 to 1.
fn noise() -> impl FnMut() -> f64 {
    let mut state = 7u64;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn every_function() -> impl Iterator<Item = &'static Function> {
    FUNCTIONS.iter().chain(OPERATORS.into_iter().flatten()).chain([&NEGATE, &NOT, &SQUARE, &HSV_CHANNEL])
}

/// Each argument is its low bound, itself and its high bound.
fn bounds_of(function: &Function, level: Level, arguments: &[[Vec<f64>; 3]; 3]) -> Vec<Interval> {
    let (mut lows, mut highs) = (arguments[0][0].clone(), arguments[0][0].clone());
    let ends = arguments.each_ref().map(|[lows, _, highs]| [&lows[..], &highs[..]]);
    let has_unknown = (function.bound_all)(level, ends, [&mut lows, &mut highs]);
    let bounds: Vec<_> = lows.into_iter().zip(highs).map(|(low, high)| Interval { low, high }).collect();
    assert_eq!(has_unknown, bounds.iter().any(|bounds| bounds.is_unknown()), "{}", function.name);
    bounds
}

#[test]
fn bounds_hold_the_exact_value() {
    const AWKWARD: [f64; 12] =
        [0.0, 0.5, 1.0, 2.0, 3.0, 1e-310, 1e-160, 1e160, 709.0, f64::MAX, f64::INFINITY, f64::NAN];
    let mut random = noise();
    let mut argument = || {
        let size = match (random() * 6.0) as u32 {
            0 | 1 => AWKWARD[(random() * 12.0) as usize],
            2 => (random() * 40.0).floor() * std::f64::consts::FRAC_PI_4,
            3 => 10f64.powf(random() * 30.0 - 20.0),
            _ => random() * 3.0,
        };
        let exact = if random() < 0.4 { -size } else { size };
        let width = if random() < 0.5 || size > 1e300 || size.is_nan() { 0.0 } else { 10f64.powf(random() * -17.0) };
        [exact - width * random().round(), exact, exact + width * random()]
    };
    let arguments = [(); 3].map(|()| {
        let all: Vec<_> = (0..40_000).map(|_| argument()).collect();
        [0, 1, 2].map(|part| all.iter().map(|argument| argument[part]).collect::<Vec<_>>())
    });
    for function in every_function() {
        for (at, bounds) in bounds_of(function, Level::new(), &arguments).into_iter().enumerate() {
            let given = arguments.each_ref().map(|argument| argument.each_ref().map(|part| part[at]));
            let exact = (function.apply)(given[0][1], given[1][1], given[2][1]);
            let holds =
                bounds.is_unknown() || (bounds.low..=bounds.high).contains(&exact) || bounds.is_nan() && exact.is_nan();
            assert!(holds, "{} of {given:?} is {exact}, not {bounds:?}", function.name);
        }
    }
}

#[test]
fn bounds_of_ordinary_arguments_are_tight() {
    let mut random = noise();
    let arguments = [(); 3].map(|()| {
        let numbers: Vec<f64> = (0..1000).map(|_| 0.01 + 0.98 * random()).collect();
        [numbers.clone(), numbers.clone(), numbers]
    });
    for function in every_function() {
        for bounds in bounds_of(function, Level::new(), &arguments) {
            assert!(bounds.width() < 1e-13, "{}: {bounds:?}", function.name);
        }
    }
}

fn expression() -> impl Strategy<Value = String> {
    let leaf =
        prop::sample::select(&["x", "y", "z", "u", "v", "nx", "r", "g", "a", "t", "0", "1", "2", "0.3", "43758.5"][..]);
    leaf.prop_map(str::to_owned).prop_recursive(6, 24, 3, |inner| {
        let functions: Vec<_> =
            every_function().filter(|function| !["negate", "square", "hsv"].contains(&function.name)).collect();
        (
            prop::sample::select(functions.iter().map(|function| (function.name, function.arity)).collect::<Vec<_>>()),
            [inner.clone(), inner.clone(), inner],
        )
            .prop_map(|((name, arity), terms)| match arity {
                Arity::Exactly(2) if !name.starts_with(char::is_alphabetic) => {
                    format!("({} {name} {})", terms[0], terms[1])
                }
                Arity::Exactly(count) => format!("{name}({})", terms[..count].join(", ")),
                Arity::Chain | Arity::Point => format!("{name}({})", terms.join(", ")),
            })
    })
}

fn fragments(count: usize) -> Fragments {
    let (mut fragments, mut random) = (Fragments { count, ..Fragments::default() }, noise());
    for value in fragments.channels.iter_mut().flat_map(|channel| &mut channel.0) {
        *value = if random() < 0.1 { (random() * 4.0).floor() - 1.0 } else { random() * 3.0 - 1.0 } as f32;
    }
    fragments
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_batch_gets_the_exact_colours(channels in [expression(), expression(), expression()], count in 1..320usize) {
        let shader = || shader(&[&channels[0], &format!("fract({})", channels[1]), "u", &channels[2]]);
        let one_by_one = shader();
        let mut exact = fragments(count);
        (0..count).for_each(|fragment| one_by_one.shade_one(&mut exact, fragment, 1.5));
        for level in levels() {
            let mut batch = fragments(count);
            shader().shade(level, &mut batch, 1.5, &mut crate::scene::shader::batch::ShaderMemory::default());
            for fragment in 0..count {
                prop_assert_eq!(batch.get::<4>(Channels::COLOR, fragment), exact.get(Channels::COLOR, fragment));
            }
        }
    }
}
