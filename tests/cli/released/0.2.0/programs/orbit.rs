// Drag to turn a scene, scroll to zoom, and click to pick. Any key quits.

use rastr::{Orbit, Scene, SceneWidget};
use ratatui::crossterm::event::{self, Event, MouseEventKind};
use ratatui::crossterm::execute;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene: Scene =
        "mesh = [{ name = 'ring', shape = 'torus' }, { name = 'ball', shape = 'sphere', scale = 0.4 }]".parse()?;
    let (mut terminal, mut orbit, mut last, mut picked) = (ratatui::init(), Orbit::default(), [0.0; 2], None);
    execute!(std::io::stdout(), event::EnableMouseCapture)?;
    loop {
        let widget = SceneWidget::new(&scene).orbit(orbit);
        let drawn = terminal.draw(|frame| {
            frame.render_widget(widget, frame.area());
            frame.render_widget(picked.as_deref().unwrap_or_default(), frame.area());
        })?;
        let mouse = match event::read()? {
            Event::Mouse(mouse) => mouse,
            other if other.is_key_press() => break,
            _ => continue,
        };
        let at = [mouse.column, mouse.row].map(f64::from);
        match mouse.kind {
            MouseEventKind::Down(_) => {
                picked = widget.pick(drawn.area, (mouse.column, mouse.row)).and_then(|it| it.name);
            }
            MouseEventKind::Drag(_) => orbit.turn([3.0 * (at[0] - last[0]), 6.0 * (last[1] - at[1])]),
            MouseEventKind::ScrollUp => orbit.zoom(1),
            MouseEventKind::ScrollDown => orbit.zoom(-1),
            _ => {}
        }
        last = at;
    }
    execute!(std::io::stdout(), event::DisableMouseCapture)?;
    Ok(ratatui::try_restore()?)
}
