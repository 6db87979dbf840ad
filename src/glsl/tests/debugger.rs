use fearless_simd::Level;

use super::{compile, coordinate, invoke, run_quads};
use crate::glsl::{Probe, Shader, ShaderRun};

pub(super) fn trace(shader: &Shader, lane: usize) -> ShaderRun {
    let inputs = std::array::from_fn(|axis| std::array::from_fn(|own| coordinate(axis, lane & !3 | own)));
    invoke(shader, Default::default()).trace(&inputs, lane % 4).unwrap()
}

const COUNTING: &str = "float half_of(float x) { return x / 2.; }
void mainImage(out vec4 o, in vec2 p) {
    for (int i = 0; i < 9; i++) {
        if (float(i) > p.x) break;
        o.x += half_of(3.);
    }
}";

#[test]
fn a_run_has_each_assignment_branch_and_turn_of_its_own_pixel() {
    let steps = trace(&compile(COUNTING).unwrap(), 0).steps;
    let shown: Vec<_> =
        steps.iter().map(|step| format!("{} {} {}", step.line.number, step.name, step.value_text(4))).collect();
    let expected = [
        "2 p (0.5, 0.5)",
        "3 i 0",
        "3 for 1",
        "4 if false",
        "1 x 3.0",
        "1 half_of 1.5",
        "5 o.x 1.5",
        "3 i 1",
        "3 for 2",
        "4 if true",
        "4 break ",
    ];
    assert_eq!(shown, expected);
}

#[test]
fn the_nan_that_is_named_is_the_one_in_the_colour() {
    let text = "void mainImage(out vec4 o, in vec2 p) {
        float harmless = max(sqrt(-p.x), 0.);
        vec2 n = normalize(p - 0.5);
        o.y = p.x > 2. ? log(-2.) : harmless + exp(n.x) * 2.;
    }";
    let shader = compile(text).unwrap();
    let named =
        [0, 1, 4].map(|lane| trace(&shader, lane).nan.map(|nan| (nan.line.number, nan.reaches_color, nan.describe())));
    let expected = [
        (3, true, "`normalize` makes NaN from a vector whose length is 0 or infinite"),
        (2, false, "`sqrt` makes NaN from the square root of -1.5"),
        (4, true, "`log` makes NaN from the logarithm of -2.0"),
    ];
    assert_eq!(named, expected.map(|(line, reaches, text)| Some((line, reaches, text.to_owned()))));
}

#[test]
fn a_probe_shows_a_variable_at_any_turn_and_the_cost_of_the_run() {
    let shader = compile(COUNTING).unwrap();
    let probed = |probe: &Probe, visit| {
        run_quads(&invoke(&shader, Default::default()).probed(probe, visit).unwrap(), Level::new(), u64::MAX).unwrap()
    };
    let variable = shader.find_variable("o.x", None).unwrap();
    assert_eq!([0, 1, 4].map(|lane| probed(&variable, None)[0][lane]), [1.5, 3.0, 4.5]);
    assert_eq!([0, 1, 4].map(|lane| probed(&variable, Some(2))[0][lane]), [1.5, 3.0, 3.0]);
    let costs = [0, 1, 4].map(|lane| probed(&Probe::Cost, None)[0][lane]);
    assert!(costs[0] < costs[1] && costs[2] - costs[1] == costs[1] - costs[0], "{costs:?}");
    assert_eq!(trace(&shader, 4).cost as f32, costs[2]);
    assert!(shader.find_variable("half_off", None).unwrap_err().to_string().contains("`half_of`"));
}
