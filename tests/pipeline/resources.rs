//! The threads and the allocations that a frame takes.

use std::collections::HashSet;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};
use std::thread;

use rastr::shader::{Fragment, Vertex};
use rastr::{Color, Frame, Mesh, Object, Renderer, Scene, Shading, Shape, Texture, View};

/// A scene with `count` objects of each kind and of each shading.
fn crowd(count: usize) -> Scene {
    let texture = Texture::new(2, 1, vec![[255; 4], [0, 0, 255, 128]]).unwrap();
    let mesh = Object::mesh(Mesh::shape(Shape::Torus));
    let kinds = [
        Object::polygon([[1, 1], [30, 4], [9, 28]]),
        Object::polygon([[1, 1], [30, 4], [9, 28]]).shader(|fragment: Fragment| Color::rgb(fragment.uv[0], 0.0, 0.0)),
        Object::line([[0, 0], [30, 9], [5, 20]]).dash([3, 1]).opacity(0.5),
        Object::line([[0, 0], [30, 9], [5, 20]]).width(3).colors([Color::WHITE, Color::BLACK]),
        Object::circle([15, 15], 9).fill(true),
        Object::point([3, 3]),
        mesh.clone().shading(Shading::Phong).texture(texture),
        mesh.clone().shading(Shading::Wireframe),
        mesh.opacity(0.5),
    ];
    // Framing the objects by itself would list their bounds.
    let scene = Scene::new().camera(rastr::Camera::new().position([0, 1, 4]).near(1).far(9));
    kinds.iter().cycle().take(count * kinds.len()).cloned().fold(scene, Scene::object)
}

fn allocations_in_a_steady_frame(scene: &Scene) -> u64 {
    let (mut renderer, mut frame) = (Renderer::new().threads(1), Frame::default());
    let mut draw = || renderer.render_into(scene, &View::new(40, 30), &mut frame).unwrap();
    (0..4).for_each(|_| draw());
    allocation_counter::measure(draw).count_total
}

#[test]
fn a_steady_frame_allocates_nothing_for_an_object() {
    let [few, many] = [1, 30].map(|count| allocations_in_a_steady_frame(&crowd(count)));
    assert!(few == many && few <= 3, "{few} and {many}");
}

#[cfg(feature = "import")]
#[test]
fn nor_for_a_group_of_a_drawing() {
    let folder = tempfile::tempdir().unwrap();
    let [few, many] = [1, 30].map(|count| {
        let group = "<g opacity='0.5'><circle r='9' fill='url(#a)'/><path d='M0 0C9 0 0 9 9 9' stroke='red'/></g>";
        let gradient = "<linearGradient id='a'><stop/><stop offset='1' stop-color='red'/></linearGradient>";
        let path = folder.path().join("a.svg");
        std::fs::write(
            &path,
            format!("<svg xmlns='http://www.w3.org/2000/svg'>{gradient}{}</svg>", group.repeat(count)),
        )
        .unwrap();
        allocations_in_a_steady_frame(&Scene::load(path).unwrap())
    });
    assert!(few == many && few <= 3, "{few} and {many}");
}

#[test]
fn one_thread_means_the_callers_own() {
    let side = 100;
    let positions = (0..side * side).map(|at| [(at % side) as f32, (at / side) as f32, 0.0]).collect();
    let cells = (0..side * (side - 1)).filter(|at| at % side != side - 1);
    let triangles = cells.flat_map(|at| [[at, at + 1, at + side], [at + 1, at + side + 1, at + side]]).collect();
    let threads = Arc::new(Mutex::new(HashSet::new()));
    let seen = Arc::clone(&threads);
    let shader = move |vertex: Vertex| {
        seen.lock().unwrap().insert(thread::current().id());
        vertex
    };
    let scene = Scene::new().object(Object::mesh(Mesh::new(positions, triangles).unwrap()).vertex_shader(shader));
    let view = View::new(200, 100);
    let frame = Renderer::new().threads(1).render(&scene, &view).unwrap();
    assert_eq!(*threads.lock().unwrap(), HashSet::from([thread::current().id()]));
    assert!(frame == Renderer::new().threads(2).render(&scene, &view).unwrap());
}

const _: fn() = || {
    fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<Renderer>();
};
