//! A fragment's texture coordinates, its mipmap level, and its texels with their weights.

use glam::{IVec2, Vec2, Vec4};

use crate::base::color::Color;
use crate::explain::page::{Section, TextStyle, text};
use crate::explain::topics::ExplanationBuilder;
use crate::explain::words::counted;
use crate::scene::texture::TextureTrace;
use crate::scene::{Named, TextureFilter};

fn size_text(size: IVec2) -> String {
    format!("{}×{}", size.x, size.y)
}

impl ExplanationBuilder {
    fn pair(&self, point: Vec2) -> String {
        format!("({}, {})", self.notation.short(point.x.into()), self.notation.short(point.y.into()))
    }

    pub(super) fn texture(&self, texture: &TextureTrace) -> Vec<Section> {
        // Under `linear` the reader is asked for the weights, and otherwise for which texels are read.
        let hides_texels = self.options.hides_answer && texture.filter != TextureFilter::Linear;
        let mut section = Section::new("Texture", format!("{}, {}", size_text(texture.size), texture.filter.name()));
        let mut add = |name: &str, value: String| section.line(text![TextStyle::Faint.of(format!(" {name} ")), value]);
        add("u, v", self.pair(texture.uv));
        add(&format!("texels a {}", self.unit), self.notation.short(texture.footprint.into()));
        if texture.filter == TextureFilter::Mipmap {
            add("level", self.answer(texture.level.into()));
        }
        if hides_texels {
            return vec![section];
        }
        if let Some(full) = texture.mipmaps.first().filter(|_| texture.level <= 0.0) {
            add("in texels", self.pair(full.at));
        }

        let has_levels = texture.level > 0.0;
        let sizes: Vec<_> = texture.mipmaps.iter().map(|mipmap| size_text(mipmap.size)).collect();
        let note = if texture.is_linear { "in linear light".into() } else { format!("of {}", sizes.join(" and ")) };
        let mut texels = Section::new("Texels", note).columns(&["", "weight", "R", "G", "B"]);
        let levels = |color: Vec4| Color::from_vec4(color).to_rgb();
        for (mipmap, texel) in texture.texels() {
            let level = if has_levels { format!("{}:", mipmap.level) } else { String::new() };
            let name = text![TextStyle::Faint.of(level), format!("{},{}", texel.at.x, texel.at.y)];
            let cells =
                [self.answer(texel.weight.into())].into_iter().chain(levels(texel.color).map(|it| it.to_string()));
            texels.row([text![" "], name].concat(), TextStyle::Plain, cells);
        }
        let sums = levels(texture.color).map(|level| self.answer(level.into()));
        texels.row(text![TextStyle::Strong.of(" sum")], TextStyle::Strong, ["1".into()].into_iter().chain(sums));
        vec![section, texels]
    }

    pub(super) fn describe_texture(&mut self, texture: &TextureTrace) {
        let Some((mipmap, heaviest)) = texture.texels().max_by(|a, b| a.1.weight.total_cmp(&b.1.weight)) else {
            return self.say("The texture coordinates are not numbers, so no texel is read.");
        };
        let short = |value: f32| self.notation.short(value.into());
        let (at, IVec2 { x, y }, count) = (self.pair(mipmap.at), heaviest.at, texture.texels().count());
        let nearness = 1.0 - (mipmap.at - heaviest.at.as_vec2() - 0.5).abs();
        let sentence = match &texture.mipmaps[..] {
            read @ [finer, ..] if texture.level > 0.0 => {
                let reason = format!("The next {} is {} texels away", self.unit, short(texture.footprint));
                let (level, first) = (short(texture.level), finer.level);
                if read.len() > 1 {
                    let [own, next] = [1.0 - texture.level.fract(), texture.level.fract()].map(short);
                    format!(
                        "{reason}, and a quick, rough log2 of that is {level}: {own} of level {first} is mixed with {next} of level {}.",
                        first + 1
                    )
                } else if finer.size == IVec2::ONE {
                    format!("{reason}, so level {level} is read: one texel, the mean of the whole texture.")
                } else {
                    format!(
                        "{reason}, and log2 of that is about {level}: that level has {} texels.",
                        size_text(finer.size)
                    )
                }
            }
            _ if count == 1 => format!("In texels the point is at {at}, so only texel ({x}, {y}) is read."),
            // At the border a texel may stand for its missing neighbour too, or lie on the far side.
            _ if (nearness.element_product() - heaviest.weight).abs() > 1e-3 => {
                format!("The point {at} is at the border of the texture, where {} are mixed.", counted(count, "texel"))
            }
            _ => {
                let ([dx, dy], [across, up]) = ((1.0 - nearness).to_array().map(short), nearness.to_array().map(short));
                let weight = short(heaviest.weight);
                format!(
                    "The point {at} is {dx} across and {dy} up or down from the centre of texel ({x}, {y}), so that weighs {across}×{up} = {weight}."
                )
            }
        };
        self.say(sentence);
    }
}
