//! A torus as a file of each kind.

use std::f32::consts::TAU;
use std::io::Write;

pub const EXTENSIONS: [&str; 4] = ["obj", "stl", "ply", "glb"];

/// A file of a torus with about so many triangles. Each kind but OBJ is binary.
pub fn torus(triangles: usize, extension: &str) -> Vec<u8> {
    let side = (triangles as f64 / 2.0).sqrt().round() as u32;
    let cells = || (0..side).flat_map(|i| (0..side).map(move |j| (i, j)));
    let position = |(i, j): (u32, u32)| {
        let [a, b] = [i, j].map(|step| TAU * step as f32 / side as f32);
        [(2.0 + b.cos()) * a.cos(), b.sin(), (2.0 + b.cos()) * a.sin()]
    };
    let at = |i: u32, j: u32| i % side * side + j % side;
    let halves = |(i, j)| [[at(i, j), at(i, j + 1), at(i + 1, j + 1)], [at(i, j), at(i + 1, j + 1), at(i + 1, j)]];
    let (positions, faces): (Vec<_>, Vec<_>) = (cells().map(position).collect(), cells().flat_map(halves).collect());
    let position_bytes = || positions.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    let (vertex_count, face_count, mut file) = (positions.len(), faces.len(), Vec::new());
    match extension {
        "obj" => {
            for [x, y, z] in &positions {
                writeln!(file, "v {x:.6} {y:.6} {z:.6}").unwrap();
            }
            for [a, b, c] in &faces {
                writeln!(file, "f {} {} {}", a + 1, b + 1, c + 1).unwrap();
            }
        }
        "stl" => {
            file.extend([0; 80].into_iter().chain((face_count as u32).to_le_bytes()));
            for face in &faces {
                let corners = face.iter().flat_map(|&corner| positions[corner as usize]).flat_map(f32::to_le_bytes);
                file.extend([0; 12].into_iter().chain(corners).chain([0; 2]));
            }
        }
        "ply" => {
            let vertex = format!("element vertex {vertex_count}\nproperty float x\nproperty float y\nproperty float z");
            let face = format!("element face {face_count}\nproperty list uchar uint vertex_indices");
            writeln!(file, "ply\nformat binary_little_endian 1.0\n{vertex}\n{face}\nend_header").unwrap();
            file.extend(position_bytes());
            file.extend(
                faces.iter().flat_map(|face| [3].into_iter().chain(face.iter().flat_map(|it| it.to_le_bytes()))),
            );
        }
        _ => {
            let (first, second) = (12 * vertex_count, 12 * face_count);
            let mut json = serde_json::json!({
                "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
                "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
                "accessors": [
                    {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": vertex_count},
                    {"bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": 3 * face_count},
                ],
                "bufferViews": [{"buffer": 0, "byteLength": first}, {"buffer": 0, "byteOffset": first, "byteLength": second}],
                "buffers": [{"byteLength": first + second}],
            })
            .to_string()
            .into_bytes();
            json.resize(json.len().next_multiple_of(4), b' ');
            let word = |number: usize| (number as u32).to_le_bytes();
            file.extend(
                [*b"glTF", word(2), word(28 + json.len() + first + second), word(json.len()), *b"JSON"].concat(),
            );
            file.extend(json.into_iter().chain(word(first + second)).chain(*b"BIN\0").chain(position_bytes()));
            file.extend(faces.as_flattened().iter().flat_map(|index| index.to_le_bytes()));
        }
    }
    file
}
