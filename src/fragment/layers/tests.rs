//! Runs of fragments blend as each sample's own would, one by one.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::base::lanes::levels;
use crate::base::simd::dispatch;
use crate::fragment::{pack, unpack};
use crate::scene::shader::batch::Channels;

const SAMPLES: usize = 200;

/// A run's first sample and length, and the depth and alpha of its fragments. Depths are few, so that some are equal.
fn runs() -> impl Strategy<Value = Vec<(u32, u32, u8, f32)>> {
    prop::sample::select(&[3, 40][..])
        .prop_flat_map(|longest| prop::collection::vec((0..130u32, 1..longest as u32, 0..6u8, 0.1f32..0.9), 1..7))
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn runs_blend_from_far_to_near_over_what_does_not_hide_them(batches in prop::collection::vec(runs(), 1..4)) {
        let (background, nearest) = (0x40_80c0, (0..SAMPLES).map(|index| (index % 7) as f32).collect::<Vec<_>>());
        for level in levels() {
            let (mut lists, mut stacks) = (FragmentLists::default(), vec![Vec::new(); SAMPLES]);
            lists.make_room(SAMPLES);
            for batch in &batches {
                let (mut places, mut fragments) = (FragmentTargets::default(), Fragments::default());
                for &(first, length, depth, alpha) in batch {
                    for index in first..first + length {
                        let (at, color) = (fragments.count, Vec4::new(alpha, index as f32 / 150.0, 1.0 - alpha, alpha));
                        (places.indices.0[at], places.depths.0[at]) = (index, depth.into());
                        fragments.set(Channels::COLOR, at, color.to_array());
                        fragments.count += 1;
                        stacks[index as usize].push((f32::from(depth), color));
                    }
                }
                dispatch!(level, simd => {
                    let runs = Runs::of::<_, fearless_simd::f32x8<_>>(simd, &places.indices.0, fragments.count);
                    lists.extend::<_, fearless_simd::f32x8<_>>(simd, (&places, &fragments), &runs, 0);
                });
            }
            let mut colors = [background; SAMPLES];
            lists.blend(level, Transparency::Sorted, &mut colors, &nearest);
            for (index, stack) in stacks.iter_mut().enumerate() {
                stack.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.x.total_cmp(&b.1.x)));
                let [r, g, b] = unpack(background).map(|level| f32::from(level) / 255.0);
                let shown = stack.iter().filter(|(depth, _)| *depth <= nearest[index]);
                let blended = shown.fold(Vec4::new(r, g, b, 1.0), |below, (_, own)| below + (own.min(Vec4::ONE) - below) * own.w);
                prop_assert_eq!((colors[index], lists.lasts[index]), (pack(blended), 0), "sample {}", index);
            }
        }
    }
}
