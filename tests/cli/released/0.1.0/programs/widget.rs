// Spins a knot in a ratatui app, until a key is pressed.

use rastr::{Scene, SceneWidget};
use ratatui::crossterm::event;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene: Scene = "[[mesh]]\nshape = 'torus-knot'\nrotate = [0, 't * 45', 0]".parse()?;
    let (start, mut terminal) = (std::time::Instant::now(), ratatui::init());
    while !(event::poll(std::time::Duration::from_millis(16))? && event::read()?.is_key_press()) {
        let widget = SceneWidget::new(&scene).time(start.elapsed().as_secs_f64());
        terminal.draw(|frame| frame.render_widget(widget, frame.area()))?;
    }
    Ok(ratatui::try_restore()?)
}
