//! The picture of a shader's variable, or of its cost.

use std::sync::{Mutex, PoisonError};

use glam::{Vec3, Vec4};

use crate::base::colormap::Colormap;
use crate::glsl::{Outputs, Probe};

/// The colour of NaN, which no colour map has, and that of a pixel in which the variable gets no value.
pub(crate) const NAN_COLOR: Vec4 = Vec4::new(1.0, 0.0, 1.0, 1.0);
pub(crate) const UNSET_COLOR: Vec4 = Vec4::new(0.25, 0.25, 0.25, 1.0);

/// How the numbers of a probe become colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ProbeScale {
    /// The colours of a single number. Without them, the first three numbers are red, green and blue.
    pub colormap: Option<Colormap>,
    pub range: [f32; 2],
}

pub(crate) struct ProbePicture {
    pub probe: Probe,
    /// Which of the times that the value is set counts, from 1. `None` is the last.
    pub visit: Option<u32>,
    /// The number of scalars that are shown, up to 3.
    pub size: usize,
    /// The scale. Until there is one, the numbers are only gathered.
    pub scale: Option<ProbeScale>,
    pub gathered: Mutex<Vec<f32>>,
}

impl ProbePicture {
    /// Replaces the probe's outputs in these lanes with colours.
    pub fn color(&self, outputs: &mut Outputs, lanes: impl Iterator<Item = usize>) {
        let mut gathered = self.scale.is_none().then(|| self.gathered.lock().unwrap_or_else(PoisonError::into_inner));
        let ProbeScale { colormap, range: [low, high] } =
            self.scale.unwrap_or(ProbeScale { colormap: None, range: [0.0, 1.0] });
        for lane in lanes {
            let numbers = Vec3::new(outputs[0][lane], outputs[1][lane], outputs[2][lane]);
            let is_set = outputs[4][lane] > 0.0;
            if let Some(gathered) = gathered.as_mut().filter(|_| is_set) {
                gathered.extend(numbers.to_array()[..self.size].iter().filter(|number| number.is_finite()));
            }
            let shares = (numbers - low) / (high - low);
            let color = match colormap {
                _ if !is_set => UNSET_COLOR,
                _ if numbers.is_nan() => NAN_COLOR,
                Some(colormap) => colormap.at(shares.x),
                None => shares.with_z(if self.size > 2 { shares.z } else { 0.0 }).extend(1.0),
            };
            [outputs[0][lane], outputs[1][lane], outputs[2][lane]] = color.truncate().to_array();
            outputs[4][lane] = 1.0;
        }
    }

    /// The scale that suits the gathered numbers. A variable's leaves out the outermost hundredth at each end.
    pub fn fitted_scale(&self) -> ProbeScale {
        let mut numbers = self.gathered.lock().unwrap_or_else(PoisonError::into_inner);
        numbers.sort_unstable_by(f32::total_cmp);
        let is_cost = self.probe == Probe::Cost;
        let within = |outliers: usize| Some([*numbers.get(outliers)?, numbers[numbers.len() - 1 - outliers]]);
        let usual = within(if is_cost { 0 } else { numbers.len() / 100 }).filter(|[low, high]| low < high);
        let range = match usual.or(within(0)).unwrap_or([0.0, 1.0]) {
            [_, high] if is_cost => [0.0, high.max(1.0)],
            // A colour then looks as it is, and a direction has grey for 0.
            [0.0..=1.0, 0.0..=1.0] if self.size > 1 => [0.0, 1.0],
            [-1.0..=1.0, -1.0..=1.0] if self.size > 1 => [-1.0, 1.0],
            [low, high] if low == high => [low, low + low.abs().max(1.0)],
            range => range,
        };
        let colormap = (self.size == 1).then_some(if is_cost { Colormap::Heat } else { Colormap::Viridis });
        ProbeScale { colormap, range }
    }
}
