// Gives every kind of object every setting, also those that do not suit it, and prints each picture's checksum.

use rastr::{
    Align, Camera, Canvas, Cap, Color, Cull, FillRule, Font, Group, Join, Light, LineAlgorithm, Mesh, Object, Scene,
    Shading, Shape, Svg, Text, Texture, Tie, Tint, Value, View, shader,
};

fn main() -> rastr::Result<()> {
    let drawing =
        b"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 4 4'><path d='M0 0L4 1L1 4z' fill='teal'/></svg>";
    let text = || Text::new("t").fixed(Value::animated(|t| t), 1).font(Font::sans()).size(9).align(Align::Center);
    let kinds = [
        ("polygon", Object::polygon([[2, 2], [20, 4], [6, 14], [18, 15]]).hole([[6, 4], [9, 4], [7, 7]])),
        ("face", Object::polygon([[-1, -1, 0], [1, -1, 0], [0, 1, 1]])),
        ("line", Object::line([[2, 2], [20, 11], [4, 14]])),
        ("edge", Object::line([[-1, -1, 0], [1, 0, 1], [0, 1, 1]])),
        ("circle", Object::ellipse([12, 8], [9, 6])),
        ("ring", Object::circle([0, 0, 1], 1)),
        ("point", Object::point([12, 8])),
        ("text", Object::text([12, 4], text())),
        ("curve", Object::curve(12, |s, _| [2.0 + 20.0 * s, 2.0 + 12.0 * s * s])?),
        ("mesh", Object::mesh(Mesh::shape(Shape::Torus)).rotate([40, 0, 0])),
        ("wires", Object::mesh(Mesh::shape(Shape::Cube)).rotate([20, 30, 0]).shading(Shading::Wireframe)),
        ("surface", Object::surface([4, 4], |u, v, _| [u, v, u * v])?),
        ("svg", Object::svg(&Svg::from_bytes(drawing, &[])?)),
    ];
    let checks = Texture::new(2, 1, vec![[255, 0, 0, 255], [0, 0, 255, 255]])?;
    let settings: [&dyn Fn(Object) -> Object; 24] = [
        &|it| it,
        &|it| it.color(Tint::animated(|t| Color::hsv(90.0 * t, 1.0, 1.0))),
        &|it| it.colors([Color::hex(0xff0000), Color::hex(0x00ff00), Color::hex(0x0000ff)]),
        &|it| it.opacity(0.5).parent(&Group::new().translate([1, 0]).opacity(0.5)),
        &|it| it.on_surface(true).closed(true),
        &|it| it.clip([[4, 3], [14, 12]]),
        &|it| it.texture(checks.clone()).fill(true),
        &|it| it.texture(checks.clone()).uvs([[0, 0], [3, 0], [0, 3], [3, 3]]),
        &|it| it.shader(|at: shader::Fragment| Color::rgb(at.uv[0], at.uv[1], 0.5)),
        &|it| it.hole([[10, 5], [14, 5], [12, 9]]).fill_rule(FillRule::Nonzero),
        &|it| it.fill(true).arc([20, 250]),
        &|it| it.algorithm(LineAlgorithm::Wu),
        &|it| it.algorithm(LineAlgorithm::Bresenham).tie(Tie::Straight).last_pixel(false),
        &|it| it.width(3).cap(Cap::Square).join(Join::Round).closed(true),
        &|it| it.dash([3, 2]).dash_offset(1),
        &|it| it.width(2).dash([3, 2]).dash_offset(Value::animated(|t| t)),
        &|it| it.fit(true).z_up(true),
        &|it| it.shading(Shading::Flat).cull(Cull::Back),
        &|it| it.shading(Shading::Phong).crease(5.0).specular(1).shininess(4),
        &|it| it.shading(Shading::Pbr).metallic(1).roughness(0.3).emissive(Color::hex(0x202000)),
        &|it| it.hide([""]),
        &|it| it.deform(|at| [at.position[0], at.position[1] / 2.0, at.position[2]]),
        &|it| {
            it.vertex_shader(|mut at: shader::Vertex| {
                at.position[0] /= 2.0;
                at
            })
        },
        &|it| it.scale([0.5, 0.5, 0.5]).translate([1, 1]),
    ];
    let floor = Object::polygon([[-2, -2, -1], [2, -2, -1], [0, 2, -1]]).color(Color::hex(0x404040));
    for (name, object) in kinds {
        print!("{name}:");
        for setting in settings {
            let scene = Scene::new()
                .canvas(Canvas::Size(24.0, 16.0))
                .camera(Camera::new().orthographic_fitted())
                .light(Light::directional([1, 2, 2]).shadows(true))
                .object(floor.clone())
                .object(setting(object.clone()));
            let frame = scene.render(&View::new(48, 32).time(1.5))?;
            let sum =
                frame.pixels().concat().iter().fold(0u32, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
            print!(" {sum:08x}");
        }
        println!(" .");
    }
    Ok(())
}
