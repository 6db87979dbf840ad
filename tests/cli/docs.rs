//! The examples in the manual are real.

use std::fs;

use rastr::Snapshot;

use crate::support::{Folder, TRIANGLE, files_in, in_project};

/// Each fenced block of this language in the README and `docs/`, with its page's name.
fn blocks(language: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    for page in [in_project("README.md")].into_iter().chain(files_in(&in_project("docs"), "md")) {
        let text = fs::read_to_string(&page).unwrap().replace("\r\n", "\n");
        let fenced = text.split("```").skip(1).step_by(2);
        let code = fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        blocks.extend(code.map(|code| (page.display().to_string(), code.to_owned())));
    }
    assert!(!blocks.is_empty());
    blocks
}

/// The examples name files that the reader is to bring.
fn stand_in(quoted: &str) -> &str {
    match quoted.rsplit_once('.').map(|(_, extension)| extension) {
        Some("obj" | "stl" | "ply" | "gltf" | "glb") => "model.obj",
        Some("svg") => "drawing.svg",
        Some("png" | "jpg") => "texture.png",
        _ => quoted,
    }
}

#[test]
fn every_scene_example_parses() {
    let drawing = "<svg xmlns='http://www.w3.org/2000/svg'><circle r='9'/></svg>";
    let folder = Folder::with(&[("model.obj", TRIANGLE), ("drawing.svg", drawing)]);
    folder.write("palette.toml", "vars.accent = { color = 'red' }");
    folder.write("tree.toml", include_str!("../../scenes/parts/tree.toml"));
    folder.write("stripes.glsl", "void main() { gl_FragColor = sin(40.0 * vUv.xxxx); }");
    folder.write("log.csv", "step,loss\n1,0.9\n2,0.4\n");
    image::RgbImage::new(1, 1).save(folder.path("texture.png")).unwrap();
    for (page, code) in blocks("toml") {
        folder.write("a.toml", &code.split('"').map(stand_in).collect::<Vec<_>>().join("\""));
        let run = folder.rastr("check a.toml");
        assert!(run.status == Some(0) && run.err.is_empty(), "{page}: {}", run.err);
    }
}

#[test]
fn every_shader_example_runs() {
    for (page, code) in blocks("glsl") {
        let run = Folder::with(&[("a.glsl", &code)]).rastr("check a.glsl");
        assert!(run.status == Some(0) && run.err.is_empty(), "{page}: {}", run.err);
    }
}

#[test]
fn every_snapshot_example_is_what_would_be_written() {
    for (page, code) in blocks("text").into_iter().filter(|block| block.1.starts_with("rastr snapshot")) {
        assert_eq!(code.parse::<Snapshot>().unwrap().to_string(), code, "{page}");
    }
}

#[test]
fn every_example_stands_in_the_manual() {
    let shown = blocks("rust");
    for example in files_in(&in_project("examples"), "rs") {
        let code = fs::read_to_string(&example).unwrap().replace("\r\n", "\n");
        assert!(shown.iter().any(|block| block.1 == code), "{}", example.display());
    }
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_in_the_index() {
    let anchor = |heading: &str| {
        heading
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
    };
    let (pages, index) = (files_in(&in_project("docs"), "md"), fs::read_to_string(in_project("README.md")).unwrap());
    for page in &pages {
        assert!(index.contains(&format!("](docs/{})", page.file_name().unwrap().display())), "{}", page.display());
    }
    for page in pages.into_iter().chain(files_in(&in_project(""), "md")) {
        let text = fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|it| !it.contains("://"))
        {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line.trim_start_matches('#')) == section)
            };
            assert!(target.exists() && (section.is_empty() || has_section()), "{}: {link}", page.display());
        }
    }
}
