//! The weights, the texels and the light of a fragment, as keys of its JSON record.

use glam::{Vec3, Vec4};
use serde_json::{Value, json};

use super::json::{set, shortest};
use crate::base::color::Color;
use crate::scene::Named;
use crate::scene::texture::TextureTrace;
use crate::trace::{FragmentTrace, LightTerm, LightTrace, LitPoint, ShadowTest, WeightedCorner};

pub(super) fn add_keys(record: &mut Value, fragment: &FragmentTrace) {
    let corners = &fragment.weights.corners;
    set(record, "corners", (!corners.is_empty()).then(|| corners.iter().map(corner).collect::<Value>()));
    set(record, "texture", fragment.texture.as_ref().map(texture));
    set(record, "light", fragment.light.as_ref().map(light));
}

fn single(value: f64) -> f64 {
    shortest(value as f32)
}

fn vector(vector: Vec3) -> Value {
    json!(vector.to_array().map(shortest))
}

fn corner(&WeightedCorner { at, edge, w, weight, share }: &WeightedCorner) -> Value {
    json!({ "at": at.to_array(), "edge": edge, "weight": single(weight), "w": single(w), "share": single(share) })
}

fn texture(texture: &TextureTrace) -> Value {
    let color = |color: Vec4| Color::from_vec4(color).to_string();
    let texels = texture.texels().map(|(mipmap, texel)| {
        json!({ "level": mipmap.level, "at": texel.at.to_array(), "weight": shortest(texel.weight), "color": color(texel.color) })
    });
    json!({
        "uv": texture.uv.to_array().map(shortest),
        "size": texture.size.to_array(),
        "filter": texture.filter.name(),
        "footprint": shortest(texture.footprint),
        "level": shortest(texture.level),
        "texels": texels.collect::<Value>(),
        "color": color(texture.color),
    })
}

fn light(light: &LightTrace) -> Value {
    let mut record = json!({ "shading": light.shading.name(), "surface": vector(light.surface) });
    record["points"] = light.points.iter().map(|it| point(it, light.physical.is_none())).collect();
    set(&mut record, "shares", (light.points.len() > 1).then(|| vector(light.shares.into())));
    if let Some(terms) = light.physical {
        (record["metallic"], record["roughness"]) = (shortest(terms.metallic).into(), shortest(terms.roughness).into());
        for (key, amount) in [("diffuse", terms.diffuse), ("specular", terms.specular), ("emission", terms.emission)] {
            record[key] = vector(amount);
        }
    }
    let shadow = |&ShadowTest { light, depth, stored, visibility }: &ShadowTest| json!({ "light": light + 1, "depth": single(depth), "stored": stored.map(single), "visibility": shortest(visibility) });
    set(
        &mut record,
        "shadows",
        (!light.shadows.is_empty()).then(|| light.shadows.iter().map(shadow).collect::<Value>()),
    );
    record
}

/// Without `has_sums`, the terms that `pbr` shading does not use are left out.
fn point(point: &LitPoint, has_sums: bool) -> Value {
    let term = |term: &LightTerm| {
        let mut record =
            json!({ "l": vector(term.direction), "color": vector(term.color), "n_dot_l": shortest(term.cosine) });
        if let Some((halfway, cosine, highlight)) = term.highlight.filter(|_| has_sums) {
            (record["h"], record["n_dot_h"]) = (vector(halfway), shortest(cosine).into());
            record["highlight"] = shortest(highlight).into();
        }
        record
    };
    let mut record =
        json!({ "normal": vector(point.normal), "lights": point.lights.iter().map(term).collect::<Value>() });
    for (key, amount) in [("ambient", point.ambient), ("diffuse", point.diffuse), ("specular", point.specular)] {
        set(&mut record, key, has_sums.then(|| vector(amount)));
    }
    record
}
