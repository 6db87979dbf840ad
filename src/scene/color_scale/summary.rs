//! The extremes of a property, and the range that holds it without its outliers.

/// A least or greatest value, and the place in its list where it first stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extreme {
    pub index: usize,
    pub value: f64,
}

/// What a colour scale and its legend need to know of a list of values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ValueSummary {
    /// The least and the greatest finite value, if there is any.
    pub extremes: Option<[Extreme; 2]>,
    /// The range without outliers.
    pub usual: [f64; 2],
    pub has_nan: bool,
    /// Whether every finite value is a whole number.
    pub is_whole: bool,
}

impl ValueSummary {
    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let first = |value| Extreme { index: 0, value };
        let (mut least, mut greatest) = (first(f64::INFINITY), first(f64::NEG_INFINITY));
        let (mut has_nan, mut is_whole, mut count) = (false, true, 0);
        values.clone().enumerate().for_each(|(index, value)| {
            has_nan |= value.is_nan();
            if value.is_finite() {
                least = if value < least.value { Extreme { index, value } } else { least };
                greatest = if value > greatest.value { Extreme { index, value } } else { greatest };
                (is_whole, count) = (is_whole && value as i64 as f64 == value, count + 1);
            }
        });
        let finite = values.filter(|value| value.is_finite());
        let usual = match without_outliers(finite.clone(), count) {
            _ if count == 0 => [0.0, 1.0],
            // Nearly all are one value, such as the 0 around a hot spot. The others are then what there is to see.
            [common, same] if common == same && least.value < greatest.value => {
                let others = finite.filter(|&value| value != common);
                let [low, high] = without_outliers(others.clone(), others.count());
                [low.min(common), high.max(common)]
            }
            range => range,
        };
        Self { extremes: (count > 0).then_some([least, greatest]), usual, has_nan, is_whole }
    }

    /// Takes in the extremes and the NaNs of another list.
    pub fn include(&mut self, other: &Self) {
        let all = || self.extremes.into_iter().chain(other.extremes).flatten();
        let order = |a: &Extreme, b: &Extreme| a.value.total_cmp(&b.value);
        self.extremes = all().min_by(order).zip(all().max_by(order)).map(Into::into);
        (self.has_nan, self.is_whole) = (self.has_nan || other.has_nan, self.is_whole && other.is_whole);
    }

    pub fn whole_range(&self) -> Option<[f64; 2]> {
        self.extremes.map(|extremes| extremes.map(|extreme| extreme.value))
    }
}

/// The range of those of `count` values that lie near their middle 98%: within its own width of it.
fn without_outliers(values: impl Iterator<Item = f64> + Clone, count: usize) -> [f64; 2] {
    const SAMPLE_SIZE: usize = 1 << 16;
    /// Among fewer values none stands out.
    const FEW: usize = 20;
    // Even steps could line up with the rows of a grid.
    let threshold = u64::MAX / (count / SAMPLE_SIZE + 1) as u64;
    let is_sampled = |(index, _): &(usize, f64)| (*index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= threshold;
    let mut sample: Vec<f64> = values.clone().enumerate().filter(is_sampled).map(|(_, value)| value).collect();
    let Some(last) = sample.len().checked_sub(1) else { return [0.0; 2] };
    let tail = (sample.len() / 100).max(usize::from(count >= FEW)).min(last / 2);
    let [low, high] = [tail, last - tail].map(|rank| *sample.select_nth_unstable_by(rank, f64::total_cmp).1);
    let near = low - (high - low)..=high + (high - low);
    values.filter(|value| near.contains(value)).fold([low, high], |[low, high], it| [low.min(it), high.max(it)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: impl IntoIterator<Item = i32>, more: &[f64]) -> ValueSummary {
        let all: Vec<f64> = values.into_iter().map(f64::from).chain(more.iter().copied()).collect();
        ValueSummary::of(all.iter().copied())
    }

    #[test]
    fn the_usual_range_is_the_whole_one_unless_there_are_outliers() {
        for last in [5, 30, 1000, 300_000] {
            assert_eq!(of(1..=last, &[]).usual, [1.0, last.into()]);
        }
        for last in [30, 1000, 300_000] {
            let summary = of(1..=last, &[1e9, f64::NAN, -9e9, f64::INFINITY]);
            assert_eq!((summary.usual, summary.has_nan), ([1.0, last.into()], true));
            let extremes = summary.extremes.unwrap().map(|it| (it.index - last as usize, it.value));
            assert_eq!(extremes, [(2, -9e9), (0, 1e9)]);
        }
    }

    #[test]
    fn a_small_spot_on_an_even_field_is_no_outlier() {
        assert_eq!(of(vec![20; 5000], &[25.0, 90.5]).usual, [20.0, 90.5]);
        assert_eq!(of(vec![20; 5000], &[]).usual, [20.0; 2]);
        assert_eq!(of([], &[f64::NAN]).extremes, None);
    }
}
