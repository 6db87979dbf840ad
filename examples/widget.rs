//! Spins a knot in a ratatui app, until a key is pressed.

use rastr::{Scene, SceneWidget};
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene: Scene = "[[mesh]]\nshape = 'torus-knot'\nrotate = [0, 't * 45', 0]".parse()?;
    let (start, mut terminal) = (Instant::now(), ratatui::init());
    while !crossterm::event::poll(Duration::from_millis(16))? {
        let widget = SceneWidget::new(&scene).time(start.elapsed().as_secs_f64());
        terminal.draw(|frame| frame.render_widget(widget, frame.area()))?;
    }
    Ok(ratatui::try_restore()?)
}
