// Renders the file named on the command line, or else a scene built in code.

use rastr::{Mesh, Object, Scene, Shape, View};

fn main() -> rastr::Result<()> {
    let scene = match std::env::args_os().nth(1) {
        Some(path) => Scene::load(path)?,
        None => Scene::new().object(Object::mesh(Mesh::shape(Shape::Torus)).rotate([40, 0, 20])),
    };
    print!("{:#}", scene.render(&View::new(78, 44))?);
    Ok(())
}
