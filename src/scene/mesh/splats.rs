//! Gaussian splats, in batches for SIMD. A mesh of splats also has a point at each centre.

mod room;
mod subject;

use std::sync::OnceLock;

use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::{Bounds, Mesh};
use crate::base::lanes::LANES;
use crate::base::limits;

/// One splat, as a file gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Splat {
    /// The centre, relative to the mesh's origin.
    pub center: Vec3,
    /// The standard deviation along each of its own axes.
    pub scale: Vec3,
    /// A quaternion of any length, with its real part in `w`.
    pub rotation: Vec4,
    pub opacity: f32,
    /// The mean colour over all directions.
    pub color: Vec3,
    /// The coefficients of the spherical harmonics of degree 1 to 3.
    pub harmonics: [Vec3; 15],
}

impl Splat {
    /// The colour that has this coefficient for the harmonic of degree 0.
    pub fn color_of(coefficient: Vec3) -> Vec3 {
        coefficient * 0.282_094_8 + 0.5
    }

    pub fn scale_of(logarithms: Vec3) -> Vec3 {
        logarithms.map(libm::expf)
    }

    pub fn opacity_of(logit: f32) -> f32 {
        (1.0 + libm::expf(-logit)).recip()
    }
}

/// The number of harmonics of degree 1 up to `degree`.
pub(crate) const fn harmonic_count(degree: usize) -> usize {
    (degree + 1) * (degree + 1) - 1
}

/// Each number of [`LANES`] splats. A lane without a sound splat is all zeros.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct SplatBatch {
    pub center: [[f32; LANES]; 3],
    pub scale: [[f32; LANES]; 3],
    /// The x, y, z and w of a unit quaternion.
    pub rotation: [[f32; LANES]; 4],
    pub opacity: [f32; LANES],
    pub color: [[f32; LANES]; 3],
    /// The value of one step of the splat's [`PackedHarmonics`].
    pub harmonic_step: [f32; LANES],
}

/// One harmonic's coefficients in a batch: red, green and blue as signed numbers of 10 bits, from the top of a word.
///
/// That is a third of the memory of floats, and changes a colour by about a tenth of a level.
pub(crate) type PackedHarmonics = [i32; LANES];

/// The splats of a file, in its order.
#[derive(Default)]
pub(crate) struct Splats {
    /// The highest degree of the harmonics, up to [`Self::MAX_DEGREE`].
    pub degree: usize,
    /// The direction that points up in the file's axes.
    pub up: DVec3,
    /// The number of splats in the file, with those that are dropped.
    pub len: usize,
    /// The number that hold a NaN, a zero rotation or an absurd size.
    pub dropped: usize,
    pub batches: Vec<SplatBatch>,
    /// The harmonics of each batch in turn.
    harmonics: Vec<PackedHarmonics>,
    subject: OnceLock<Bounds>,
}

impl Splats {
    pub const MAX_DEGREE: usize = 3;

    pub fn new(degree: usize, up: DVec3) -> Self {
        Self { degree: degree.min(Self::MAX_DEGREE), up, ..Self::default() }
    }

    /// One opaque, white splat at the origin, with a standard deviation of 1.
    pub fn unit() -> Self {
        let (mut splats, [center, scale, color]) = (Self::new(0, DVec3::Y), [Vec3::ZERO, Vec3::ONE, Vec3::ONE]);
        splats.extend(1, &|_| Splat {
            center,
            scale,
            rotation: Vec4::W,
            opacity: 1.0,
            color,
            harmonics: [Vec3::ZERO; 15],
        });
        splats
    }

    /// Adds `count` splats, on all threads. Only the last call may leave a batch part full.
    pub fn extend(&mut self, count: usize, splat: &(dyn Fn(usize) -> Splat + Sync)) {
        const BATCHES_PER_JOB: usize = 256;
        assert!(self.len.is_multiple_of(LANES), "the last batch is part full");
        let (first, each) = (self.batches.len(), harmonic_count(self.degree));
        self.len += count;
        self.batches.resize(self.len.div_ceil(LANES), SplatBatch::default());
        self.harmonics.resize(self.batches.len() * each, [0; LANES]);
        let mut unfilled = &mut self.harmonics[first * each..];
        let jobs = self.batches[first..].chunks_mut(BATCHES_PER_JOB);
        let jobs: Vec<_> =
            jobs.map(|job| (unfilled.split_off_mut(..job.len() * each).unwrap_or_default(), job)).collect();
        let fill = |(job, (harmonics, batches)): (usize, (&mut [PackedHarmonics], &mut [SplatBatch]))| {
            let start = job * BATCHES_PER_JOB * LANES;
            let is_dropped = |&place: &usize| {
                let (batch, lane) = (place / LANES, place % LANES);
                !batches[batch].store(lane, &splat(start + place), &mut harmonics[batch * each..][..each])
            };
            (0..(count - start).min(BATCHES_PER_JOB * LANES)).filter(is_dropped).count()
        };
        self.dropped += jobs.into_par_iter().enumerate().map(fill).sum::<usize>();
    }

    #[inline(always)]
    pub fn harmonics(&self, batch: usize) -> &[PackedHarmonics] {
        let each = harmonic_count(self.degree);
        &self.harmonics[batch * each..][..each]
    }

    /// The splat with this index in the file, without its harmonics, unless it was dropped.
    pub fn get(&self, index: usize) -> Option<Splat> {
        let (batch, lane) = (self.batches.get(index / LANES)?, index % LANES);
        let vector = |numbers: &[[f32; LANES]; 3]| Vec3::new(numbers[0][lane], numbers[1][lane], numbers[2][lane]);
        let rotation = Vec4::from_array(std::array::from_fn(|axis| batch.rotation[axis][lane]));
        (rotation != Vec4::ZERO).then(|| Splat {
            center: vector(&batch.center),
            scale: vector(&batch.scale),
            rotation,
            opacity: batch.opacity[lane],
            color: vector(&batch.color),
            harmonics: [Vec3::ZERO; 15],
        })
    }
}

impl SplatBatch {
    /// Puts a splat in a lane, and returns whether it is sound.
    fn store(&mut self, lane: usize, splat: &Splat, packed: &mut [PackedHarmonics]) -> bool {
        const MOST_STEPS: f32 = 511.0;
        let (harmonics, [x, y, z, w]) = (&splat.harmonics[..packed.len()], splat.rotation.to_array().map(f64::from));
        let length = (x * x + y * y + z * z + w * w).sqrt();
        let (sum, most) =
            harmonics.iter().fold((Vec3::ZERO, Vec3::ZERO), |(sum, most), &it| (sum + it, most.max(it.abs())));
        let is_sound = splat.center.is_finite()
            && (splat.color + sum).is_finite()
            && splat.opacity.is_finite()
            && length.is_normal()
            && splat.scale.abs().cmple(Vec3::splat(limits::SPLAT_SIZE)).all();
        if !is_sound {
            return false;
        }
        for axis in 0..3 {
            self.center[axis][lane] = splat.center[axis];
            self.scale[axis][lane] = splat.scale[axis].abs();
            self.color[axis][lane] = splat.color[axis];
        }
        for (lanes, part) in self.rotation.iter_mut().zip([x, y, z, w]) {
            lanes[lane] = (part / length) as f32;
        }
        let step = (most.max_element() / MOST_STEPS).max(1e-20);
        (self.opacity[lane], self.harmonic_step[lane]) = (splat.opacity, step);
        for (words, &coefficient) in packed.iter_mut().zip(harmonics) {
            // The cast rounds towards zero, so it is given a positive number.
            let [r, g, b] = ((coefficient * step.recip() + 512.5).as_ivec3() - 512).to_array().map(|it| it & 1023);
            words[lane] = r << 22 | g << 12 | b << 2;
        }
        true
    }
}

impl Mesh {
    /// The splats, if the mesh was read from a file of them.
    pub(crate) fn splats(&self) -> Option<&Splats> {
        self.0.metadata.splats.as_ref()
    }

    /// The bounds of what the splats show, without floaters or sky.
    pub(crate) fn splat_subject(&self) -> Option<&Bounds> {
        self.splats().map(|splats| splats.subject.get_or_init(|| subject::bounds(splats, self.origin())))
    }
}
