//! Every error of a file is reported at once, and none that only follows from another.

use crate::base::error::Error;
use crate::base::limits;
use crate::{Camera, Group, Light, Mesh, Object, Scene, Shape, Value};

/// The lines with errors are those that end in `# !`.
#[track_caller]
fn assert_marked(text: &str) {
    let error = text.parse::<Scene>().unwrap_err();
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("# !")).map(|(number, _)| Some(number));
    let all: Vec<_> = error.all().collect();
    assert_eq!(all.iter().map(|error| error.line()).collect::<Vec<_>>(), marked.collect::<Vec<_>>(), "{all:#?}");
}

#[test]
fn each_faulty_key_of_each_table_is_reported() {
    assert_marked(
        "background = 'tomatoe' # !
        [vars]
        a = 'sine(t)' # !
        b = { color = 'blu' } # !
        [render]
        antialias = 3 # !
        gamma = 'yes' # !
        [[circle]]
        center = [1] # !
        colour = 'red' # !
        radius = -1 # !
        opacity = 7 # !
        [[curve]]
        at = ['s', 'i']
        repeat = 2
        color = ['s', 0, 0]
        width = 's' # !
        [[surface]]
        at = ['u', 'v', 0]
        vertex = ['x', 'nx', 'z']
        shading = 'flatt' # !
        [[polygon]] # !
        [[mesh]]
        file = 'gone.obj' # !
        scale = 'big' # !
        [[light]]
        intensity = -1 # !
        [camera]
        fov = 200 # !",
    );
}

#[test]
fn what_follows_from_an_error_is_not_reported() {
    assert_marked(
        "[vars]
        a = '1 +' # !
        b = 'a * 2'
        c = { color = 'blu' } # !
        p = ['q', 1] # !
        q = 'p.x'
        [[group]]
        name = 'g'
        repeat = 'many' # !
        [[circle]]
        parent = 'g'
        center = 'p'
        radus = 3 # !
        color = 'c'
        width = 'b + i / n'
        [[point]]
        name = 'x'
        parent = 'y' # !
        at = ['i', 0]
        [[point]]
        name = 'y'
        parent = 'x'
        at = [0, 0]",
    );
}

#[test]
fn faulty_values_of_toml_do_not_hide_the_other_errors() {
    assert_marked(
        "background = red # !
        [vars]
        ink = { color = #f00 } # !
        go = { keys = [[0, 1]],
               ease = 'in' }
        [[text]]
        text = '''
        a = b
        [c'''
        at = [1, 2*t] # !
        color = 'ink'
        size = -3 # !
        [[line]]
        points = [[0, 0], [1, 1] # !
        width = .5 # !
        cap = 'rond' # !",
    );
    assert_marked("[[circle]]\ncenter: [1, 2] # !\nradius = 1,5 # !\n[[point] # !\nat = (1, 2) # !");
}

#[test]
fn the_list_of_errors_is_capped() {
    let error = "[[point]]\nat = 1\n".repeat(20_000).parse::<Scene>().unwrap_err();
    assert_eq!(error.all().count(), limits::SCENE_ERRORS + 1);
    assert!(error.all().last().unwrap().message().contains("too many errors"));
}

#[test]
fn a_bad_call_is_shown_its_own_arguments() {
    for (call, hint) in [
        ("smoothstep(0, t)", "write smoothstep(low, high, a)"),
        ("smoothstep(0,1)", "write smoothstep(low, high, a)"),
        ("mix(1, 2)", "write mix(a, b, part)"),
        ("max(t)", "write max(a, b, ...)"),
        ("pick(t)", "write pick(i, a, b, ...)"),
        ("atan(1, 2, 3)", "write atan(a)"),
        ("atan2", "put its arguments in brackets: atan2(y, x)"),
    ] {
        let error = format!("[[point]]\nat = ['{call}', 0]").parse::<Scene>().unwrap_err();
        assert_eq!(error.hint(), Some(hint));
    }
}

#[test]
fn a_value_of_several_lines_is_quoted_on_one() {
    for (key, quoted) in [
        ("opacity = '''1 +\n    2'''", "'''1 + 2'''"),
        ("width = '''1 /\r\n\t0'''", "'''1 / 0'''"),
        ("color = '''\nno\ncolour'''", "''' no colour'''"),
        ("parent = \"a\\nb\"", "\"a b\""),
    ] {
        let error = format!("[[point]]\nat = [0, 0]\n{key}").parse::<Scene>().unwrap_err().to_string();
        assert!(error.contains(quoted) && !error.contains('\u{fffd}'), "{error}");
    }
}

#[test]
fn built_scenes_are_refused_where_files_are() {
    let (new, cube) = (Scene::new, || Object::mesh(Mesh::shape(Shape::Cube)));
    let one = |object: Object| new().object(object);
    let mixed: [crate::Point; 2] = [[0, 0].into(), [1, 1, 1].into()];
    for (built, text, said) in [
        (one(Object::polygon([[0, 0], [1, 1]])), "polygon = [{ points = [[0, 0], [1, 1]] }]", "3 or more"),
        (one(Object::line([[0, 0]])), "line = [{ points = [[0, 0]] }]", "2 or more"),
        (one(Object::line(mixed)), "line = [{ points = [[0, 0], [1, 1, 1]] }]", "2D and 3D points are mixed"),
        (
            one(Object::line([[0, 0], [1, 1]]).colors([[255, 0, 0]])),
            "line = [{ points = [[0, 0], [1, 1]], colors = ['red'] }]",
            "`colors` has a length of 1, for 2 points",
        ),
        (one(Object::circle([0, 0], -1)), "circle = [{ center = [0, 0], radius = -1 }]", "0 or more, not -1"),
        (one(Object::point([f64::NAN, 0.0])), "point = [{ at = [nan, 0] }]", "finite number"),
        (one(cube().opacity(50)), "mesh = [{ shape = 'cube', opacity = 50 }]", "from 0 to 1, not 50"),
        (one(cube().parent(&Group::new().opacity(2))), "group = [{ name = 'g', opacity = 2 }]", "from 0 to 1, not 2"),
        (new().antialias(3), "render.antialias = 3", "not 3"),
        (new().light(Light::ambient().intensity(-1)), "light = [{ intensity = -1 }]", "0 or more, not -1"),
        (new().camera(Camera::new().fov(180)), "camera.fov = 180", "below 180"),
        (new().camera(Camera::new().near(2).far(1)), "camera = { near = 2, far = 1 }", "greater than `near`"),
        (new().camera(Camera::new().position([0, 0, 0])), "camera.position = [0, 0, 0]", "its own target"),
    ] {
        for error in [built.check().unwrap_err(), text.parse::<Scene>().unwrap_err()] {
            assert!(error.message().contains(said), "no `{said}` in {error}");
        }
    }
    let error = cube().hide(["lid"]).opacity(-1).check().unwrap_err();
    assert_eq!(
        error.all().map(Error::message).filter(|it| it.contains("\"lid\"") || it.contains("opacity")).count(),
        2
    );
    assert_eq!(Object::circle([0, 0], Value::animated(|time| -time)).check(), Ok(()));
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap() {
        let path = entry.unwrap().path();
        if let Some(scene) = path.extension().filter(|it| *it == "toml").and_then(|_| Scene::load(&path).ok()) {
            assert_eq!(scene.check(), Ok(()), "{}", path.display());
        }
    }
}
