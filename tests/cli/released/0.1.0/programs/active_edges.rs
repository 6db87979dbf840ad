// Walks a polygon's active edge list, scanline by scanline.

use rastr::{Object, Scene, View, trace::Step};

fn main() -> rastr::Result<()> {
    let scene = Scene::new().object(Object::polygon([[1, 1], [9, 3], [5, 4], [3, 8]]));
    scene.trace(&View::new(10, 10), 0, |step| {
        if let Step::Scanline(line) = step {
            let edges = line.active.iter().map(|edge| format!("{} at {:#}", edge.name(), edge.x));
            println!("y = {}: {:?} fill {:?}", line.y, edges.collect::<Vec<_>>(), line.spans);
        }
    })
}
