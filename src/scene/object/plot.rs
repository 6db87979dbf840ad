//! A chart as an object.

use std::sync::Arc;

use super::{Geometry, Object, ObjectKind};
use crate::scene::plot::{Plot, PlotData};
use crate::scene::values::has_values;
use crate::scene::{Point, Scene, Value};

#[derive(Clone)]
pub(crate) struct PlotInstance {
    data: Arc<PlotData>,
    /// The corner with the least x and y. `None` is that of the canvas.
    pub at: Option<Point>,
    /// The width and the height. `None` reaches to the canvas's far corner.
    pub size: Option<[Value; 2]>,
    pub avoids_braille: bool,
    pub view: PlotView,
}
has_values!(PlotInstance { at, size; data, avoids_braille, view });

/// How the user of the viewer looks at a plot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PlotView {
    /// The ends of the x and the y axis, as positions along them. `None` leaves them to the plot.
    pub ranges: [Option<[f64; 2]>; 2],
    pub cursor: Option<PlotCursor>,
    /// A bit for each of the first series that is hidden.
    pub hidden: u8,
    pub has_other_y_scale: bool,
}

/// The place whose values are read off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlotCursor {
    Row(usize),
    /// The bin of a histogram that holds this position.
    Bin(f64),
}

impl PlotView {
    pub fn shows(&self, series: usize) -> bool {
        series >= 8 || self.hidden >> series & 1 == 0
    }
}

impl PlotInstance {
    pub fn data(&self) -> &PlotData {
        if self.view.has_other_y_scale { self.data.with_other_y_scale() } else { &self.data }
    }
}

impl Geometry for PlotInstance {
    fn name(&self) -> &'static str {
        "plot"
    }

    fn points(&self) -> &[Point] {
        self.at.as_slice()
    }

    fn points_mut(&mut self) -> &mut [Point] {
        self.at.as_mut_slice()
    }

    fn is_heavy(&self) -> bool {
        true
    }

    fn needs_antialiasing(&self) -> bool {
        true
    }
}

/// Plots.
impl Object {
    /// A chart on the canvas. [`color`](Self::color) is that of its first series, and [`colors`](Self::colors) those of each.
    ///
    /// In a [view for cells](crate::View::for_cells) the terminal writes all of it in its own characters.
    pub fn plot(plot: Plot) -> Self {
        let (at, size, avoids_braille) = (plot.at.clone(), plot.size.clone(), plot.avoids_braille);
        Self::new(PlotInstance {
            data: Arc::new(PlotData::new(plot)),
            at,
            size,
            avoids_braille,
            view: PlotView::default(),
        })
    }

    pub(crate) fn as_plot(&self) -> Option<&PlotInstance> {
        if let ObjectKind::Plot(plot) = &self.kind { Some(plot) } else { None }
    }

    pub(crate) fn as_plot_mut(&mut self) -> Option<&mut PlotInstance> {
        if let ObjectKind::Plot(plot) = &mut self.kind { Some(plot) } else { None }
    }
}

impl Scene {
    /// Whether the scene has plots, and nothing else.
    pub(crate) fn is_only_plots(&self) -> bool {
        !self.objects.is_empty() && self.objects.iter().all(|object| object.as_plot().is_some())
    }
}
