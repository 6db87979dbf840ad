//! Series of very different sizes, which get a plot each so that none is flattened.

use glam::DVec2;

use crate::base::sort;
use crate::chart::usual_color;
use crate::scene::Object;
use crate::scene::drawing::Bounds;
use crate::scene::plot::Plot;

/// The most plots that can be read side by side at 80×24.
const MOST_PANELS: usize = 4;

/// A plot for each group of series whose largest values are within a factor of ten of the next.
pub(in crate::load) fn panels(plot: &Plot) -> Vec<Object> {
    let largest = |series: usize| plot.y[series].values.iter().fold(0.0, |most, value| value.abs().max(most));
    let sizes: Vec<f64> = (0..plot.y.len()).map(largest).collect();
    let mut sorted: Vec<_> = sizes.iter().copied().filter(|&size| size > 0.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut gaps: Vec<_> = sorted.windows(2).filter(|pair| pair[1] > 10.0 * pair[0]).collect();
    sort::by(&mut gaps, |a, b| (b[1] / b[0]).total_cmp(&(a[1] / a[0])));
    gaps.truncate(MOST_PANELS - 1);

    // The groups are in the order of their first columns.
    let mut groups: Vec<(usize, Vec<usize>)> = Vec::new();
    for (series, &size) in sizes.iter().enumerate() {
        let rank = gaps.iter().filter(|gap| size >= gap[1]).count();
        match groups.iter_mut().find(|group| group.0 == rank) {
            Some(group) => group.1.push(series),
            None => groups.push((rank, vec![series])),
        }
    }
    if groups.len() < 2 {
        return vec![Object::plot(plot.clone())];
    }
    let panel = |(index, (_, members)): (usize, &(usize, Vec<usize>))| {
        let y = members.iter().map(|&series| plot.y[series].clone()).collect();
        let (share, is_titled) = (share(index, groups.len()), !plot.title.is_empty());
        // A blank title keeps the plot beside the first level with it.
        let title = if index == 0 {
            &plot.title
        } else if is_titled && share.min.y > 0.0 {
            " "
        } else {
            ""
        };
        let panel = Plot { y, share: Some(share), ..plot.clone() }.title(title);
        Object::plot(panel).colors(members.iter().map(|&series| usual_color(series)))
    };
    groups.iter().enumerate().map(panel).collect()
}

/// The part of the canvas for one of 2 to 4 plots, which fill an upper and a lower row.
fn share(index: usize, count: usize) -> Bounds {
    let above = count / 2;
    let (bottom, place, across) = if index < above { (0.5, index, above) } else { (0.0, index - above, count - above) };
    let min = DVec2::new(place as f64 / across as f64, bottom);
    Bounds { min, max: min + DVec2::new(1.0 / across as f64, 0.5) }
}
