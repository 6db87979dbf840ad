//! Turns a model beside a live plot, on the app's own background. Any key quits.

use rastr::{Object, Orbit, Plot, Scene, SceneWidget};
use ratatui::crossterm::event;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Stylize;
use ratatui::widgets::Block;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Scene = match std::env::args_os().nth(1) {
        Some(path) => Scene::load(path)?,
        None => {
            "mesh = [{ shape = 'knot', shading = 'pbr', color = 'gold', metallic = 1, roughness = 0.3 }]".parse()?
        }
    };
    let (mut terminal, mut orbit, mut loads) = (ratatui::init(), Orbit::default(), Vec::new());
    while !(event::poll(std::time::Duration::from_millis(30))? && event::read()?.is_key_press()) {
        orbit.turn([0.3, 0.0]);
        let step = loads.len() as f64;
        loads.push(50.0 + 30.0 * (step / 9.0).sin() + 10.0 * (step / 4.0).cos());
        let plot = Scene::new().object(Object::plot(Plot::new().y("percent", loads.iter().copied())));
        terminal.draw(|frame| {
            let areas = Layout::horizontal([Constraint::Fill(1); 2]).split(frame.area());
            let panes = [(" Model ", SceneWidget::new(&model).orbit(orbit)), (" Load ", SceneWidget::new(&plot))];
            for ((title, widget), &area) in panes.into_iter().zip(areas.iter()) {
                let block = Block::bordered().title(title).cyan();
                frame.render_widget(&block, area);
                frame.render_widget(widget.transparent(), block.inner(area));
            }
        })?;
    }
    Ok(ratatui::try_restore()?)
}
