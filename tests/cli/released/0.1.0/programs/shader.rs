// Stripes a sphere with a fragment shader.

use rastr::{Color, Mesh, Object, Scene, Shape, View, shader::Fragment};

fn main() -> rastr::Result<()> {
    let stripes = |fragment: Fragment| {
        let band = (fragment.position[1] * 4.0).floor() as i32;
        if band % 2 == 0 { Color::WHITE } else { Color::hex(0x30_40_90) }
    };
    let ball = Object::mesh(Mesh::shape(Shape::Sphere)).shader(stripes).rotate([0, 0, 25]);
    print!("{:#}", Scene::new().object(ball).render(&View::new(78, 44))?);
    Ok(())
}
