use super::{compile, run, with_main};
use crate::base::error::ErrorKind;

#[test]
fn an_error_has_its_line_a_caret_and_a_suggestion_also_in_a_macro() {
    let error = compile(&with_main("#define GLOW(x) \\\n  (x * itime)", "o.x = GLOW(2.);")).unwrap_err();
    let expected = "there is no variable `itime`, in the macro `GLOW` that line 5 uses\n --> a.glsl:2:8\n\
        2 |   (x * itime)\n  |        ^^^^^\nhint: did you mean `iTime`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn common_mistakes_are_named() {
    for (body, words) in [
        ("float x = 1;", "write 1.0"),
        ("o *= 2;", "write 2.0"),
        ("o.x = pow(one, 2);", "write 2.0"),
        ("o.x = one\no.y = one;", "expected `;` after this\n --> a.glsl:4:7"),
        ("vec3 c; o = c;", "`vec4(…, 1)`"),
        ("o.x = p.z;", "`vec2` has no `.z`"),
        ("o = lerp(o, o, .5);", "GLSL has `mix`"),
        ("o.x = smothstep(0., 1., one);", "did you mean `smoothstep`?"),
        ("o.x = length(p, p);", "it takes (vecN)"),
        ("flaot x;", "did you mean `float`?"),
        ("o.x = one % 2.;", "`mod(a, b)`"),
        ("iTime = 1.;", "it is a uniform"),
        ("o.xx = p;", "repeats a component"),
        ("float a[2]; a[2] = 1.;", "index 2 is outside `float[2]`"),
        ("o = vec4(p, 1);", "needs 4 components, but gets 3"),
        ("if (one) {}", "a condition must be `bool`"),
        ("o.x = u_time;", "`uniform float u_time;`"),
        ("if (true) {", "this `{` is never closed"),
        ("break;", "must be in a loop"),
        ("o.x = 1. − 2.;", "GLSL has no `−`"),
        ("o.x = later(); } float later() { return 1.;", "move it above"),
    ] {
        let error = compile(&with_main("", body)).unwrap_err().to_string();
        assert!(error.contains(words), "{body}: {error}");
    }
    assert!(compile("").unwrap_err().to_string().contains("no function to start in"));
}

#[test]
fn an_endless_loop_is_named_whatever_is_within_it_or_around_it() {
    for (body, line) in [
        ("for (int i = 0; i < 50; i++)\nwhile (one > 0.) o.x += sin(o.x);", 5),
        ("for (int i = 0; i < 50; i += int(p.x < 99.))\nfor (float x = 0.; x < 50. * one; x++) o.x += sin(x);", 4),
        ("for (int i = 0; i < 99; i++) o.x += one;\nfor (;;) { sin(o); }", 5),
    ] {
        let error = run(&with_main("", body)).unwrap_err();
        assert_eq!((error.kind(), error.line()), (ErrorKind::TooLarge, Some(line)), "{error}");
    }
}

#[test]
fn the_steps_of_other_quads_do_not_count() {
    let slow = "for (int i = 0; i < 200000; i++) o += pow(o, o) + cos(o);";
    assert!(run(&with_main("", &format!("if (p.x < 2.) {{ {slow} }} else if (p.x < 4.) {{ {slow} }}"))).is_ok());
    assert!(run(&with_main("", &format!("if (p.x < 2.) {{ {slow} {slow} }}"))).is_err());
}

#[test]
fn what_would_explode_is_refused() {
    let chain = |count: usize, link: fn(usize) -> String| (1..=count).map(link).collect::<String>();
    let doubling_macros = chain(60, |n| format!("#define M{n} M{0} + M{0}\n", n - 1));
    let doubling_calls = chain(60, |n| format!("float f{n}(float x) {{ return f{0}(x) + f{0}(x + 1.); }}\n", n - 1));
    let long_calls = chain(5000, |n| format!("float f{n}(float x) {{ return f{}(x); }}\n", n - 1));
    let structs = chain(5000, |n| format!("struct S{n} {{ S{} s; }};\n", n - 1));
    let first = "#define M0 1.\n#define I(x) x\nstruct S0 { int n; }; float f0(float x) { return x; }\n";
    for (top, body, words) in [
        (
            "float b(float); float a(float x) { return b(x); } float b(float x) { return a(x); }",
            "a(1.);".into(),
            "calling itself",
        ),
        (&doubling_macros, "o.x = M60;".into(), "macros make over"),
        (&doubling_calls, "o.x = f60(one);".into(), "too large"),
        (&long_calls, "o.x = f5000(one);".into(), "nest over"),
        (&structs, String::new(), "nest over"),
        ("", "mat4 big[2000000000];".into(), "holds over"),
        ("", "float a[60000]; int i = int(one);".to_owned() + &"a[i] = one;".repeat(999), "operations on scalars"),
        ("", format!("o.x = {}1.{};", "(".repeat(9999), ")".repeat(9999)), "nest over"),
        ("", format!("o.x = {}1.{};", "I(".repeat(300), ")".repeat(300)), "nest over"),
        ("", format!("o.x = {}1.;", "- ".repeat(9999)), "nest over"),
        ("", "if (true) ".repeat(9999), "nest over"),
        ("", format!("\n#if {}\n#endif", "!(".repeat(9999)), "nests over"),
    ] {
        let error = compile(&with_main(&(first.to_owned() + top), &body)).unwrap_err();
        assert!(error.message().contains(words), "{words}: {error}");
    }
}

#[test]
fn damaged_shaders_are_refused_or_run() {
    let words: Vec<_> = include_str!("../../../scenes/dunes.glsl").split_inclusive([' ', '(', ')', '.', ';']).collect();
    let (mut random, mut ran) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..400 {
        let (mut damaged, at) = (words.clone(), random.usize(..words.len()));
        damaged[at] = if random.bool() { "" } else { words[random.usize(..words.len())] };
        match run(&damaged.concat()) {
            Ok(_) => ran += 1,
            Err(error) => assert!(error.line().is_some(), "{error}"),
        }
    }
    assert!((40..360).contains(&ran), "{ran} ran");
}
