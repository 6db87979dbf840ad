use super::*;

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
const SHADER: &str = "void mainImage(out vec4 color, in vec2 at) { color = vec4(sin(iTime)); }";
const DRAWING: &str = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'><circle r='5'/></svg>";

/// The screen with the help open, which must fit it whole.
fn help_of(mut harness: Harness) -> String {
    harness.type_keys("?");
    let help = harness.state.popup_box(Popup::Help);
    assert!(help.overflow() == 0 && help.lines.iter().all(|line| line.width() <= 76), "{}", harness.text());
    help.lines.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

#[test]
fn help_lists_the_keys_of_the_mode_and_the_file() {
    let everything = format!("duration = 4\n[vars]\nr = 1\ns = {{ keys = [[0, 1], [2, 3]] }}\n{WORLD}");
    let cases: [(&str, &str, &[&str], &[&str]); 12] = [
        (
            GRID,
            "",
            &["move the scanline", "line algorithm", "pan (or drag)"],
            &["orbit", "shading", "pause", "all files"],
        ),
        (&everything, "", &["orbit", "shading", "timeline key", "hold a variable"], &["cut open", "image or cells"]),
        (GRID, "i", &["previous fragment"], &["move the scanline"]),
        (GRID, "v", &["a quarter as far", "write the file"], &["move the scanline", "pan (or"]),
        (&everything, "y", &["a tenth as much"], &["move the scanline", "orbit"]),
        (WORLD, "&", &["next stage", "orbit"], &["move the scanline", "follow a vertex"]),
        (TETRAHEDRON, "", &["measure", "cut open"], &["move the scanline", "redo", "choose a part", "animation"]),
        (TETRAHEDRON, "i", &["Picked point"], &["move the cut"]),
        (TETRAHEDRON, "W", &["stop flying"], &["move the cut", "orbit"]),
        (SHADER, "", &["debug a pixel", "pause"], &["previous step", "iMouse", "vertex"]),
        (SHADER, "i", &["previous step"], &["debug a pixel"]),
        (DRAWING, "", &["← ↑ ↓ →   pan"], &["move the scanline", "hold a vertex"]),
    ];
    for (source, keys, listed, left_out) in cases {
        let mut harness = Harness::showing(source);
        harness.type_keys(keys);
        let help = help_of(harness);
        assert!(listed.iter().all(|words| help.contains(words)), "{listed:?}\n{help}");
        assert!(!left_out.iter().any(|words| help.contains(words)), "{left_out:?}\n{help}");
    }
}

#[test]
fn help_of_a_file_that_never_loaded_has_no_keys_for_a_picture() {
    let help = help_of(Harness::showing("[[polygon]]\ncolour = 1"));
    assert!(help.contains("quit") && !help.contains("zoom"), "{help}");
}
