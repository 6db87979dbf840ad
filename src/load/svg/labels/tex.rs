//! matplotlib's TeX, as far as plain characters can show it.

use std::iter::Peekable;
use std::str::Chars;

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma \
                     sigma tau upsilon phi chi psi omega";
const SIGNS: [(&str, &str); 22] = [
    ("times", "×"),
    ("cdot", "·"),
    ("pm", "±"),
    ("minus", "−"),
    ("infty", "∞"),
    ("circ", "°"),
    ("degree", "°"),
    ("leq", "≤"),
    ("geq", "≥"),
    ("neq", "≠"),
    ("approx", "≈"),
    ("sim", "~"),
    ("sqrt", "√"),
    ("sum", "Σ"),
    ("int", "∫"),
    ("partial", "∂"),
    ("nabla", "∇"),
    ("to", "→"),
    ("rightarrow", "→"),
    ("langle", "⟨"),
    ("rangle", "⟩"),
    ("AA", "Å"),
];
const SCRIPTED: &str = "0123456789+-−=()";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎";

/// The text of a comment, with its entities decoded, and the formulas between its dollars written out.
pub(super) fn plain(comment: &str) -> String {
    let text = comment.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").replace("\\$", "\0");
    if text.matches('$').count() % 2 == 1 {
        return text.replace('\0', "$");
    }
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 0 { part.into() } else { group(&mut part.chars().peekable(), 0) }
    };
    text.split('$').enumerate().map(part).collect::<String>().replace('\0', "$")
}

/// Writes out a formula up to its closing brace.
fn group(chars: &mut Peekable<Chars>, depth: usize) -> String {
    let mut text = String::new();
    while chars.next_if_eq(&'}').is_none() && chars.peek().is_some() {
        text += &atom(chars, depth);
    }
    text
}

fn atom(chars: &mut Peekable<Chars>, depth: usize) -> String {
    const DEEPEST: usize = 32;
    match chars.next() {
        Some('{') if depth < DEEPEST => group(chars, depth + 1),
        Some('^') if depth < DEEPEST => scripted(&atom(chars, depth + 1), true),
        Some('_') if depth < DEEPEST => scripted(&atom(chars, depth + 1), false),
        Some('\\') if depth < DEEPEST => {
            let name: String = std::iter::from_fn(|| chars.next_if(char::is_ascii_alphabetic)).collect();
            match &*name {
                "" => {
                    chars.next().map_or_else(String::new, |c| if ",:;! ".contains(c) { " ".into() } else { c.into() })
                }
                "frac" | "dfrac" => [(); 2].map(|()| bracketed(atom(chars, depth + 1))).join("/"),
                _ => command(&name),
            }
        }
        other => other.into_iter().collect(),
    }
}

fn command(name: &str) -> String {
    let greek = GREEK.split(' ').zip('α'..).find(|(known, _)| known.eq_ignore_ascii_case(name));
    match (greek, SIGNS.iter().find(|sign| sign.0 == name)) {
        (Some((known, letter)), _) if known == name => letter.into(),
        (Some((_, letter)), _) => letter.to_uppercase().collect(),
        (_, Some((_, sign))) => (*sign).into(),
        _ if name.starts_with("math") || name.starts_with("text") => String::new(),
        _ if ["left", "right", "rm", "it", "bf", "hat", "bar", "vec", "operatorname"].contains(&name) => String::new(),
        _ => name.into(),
    }
}

/// A superscript or a subscript: in small characters if all have one, and otherwise after `^` or `_`.
pub(super) fn scripted(text: &str, is_raised: bool) -> String {
    let (sign, small) = if is_raised { ('^', SUPERSCRIPTS) } else { ('_', SUBSCRIPTS) };
    let smaller = |c: char| small.chars().nth(SCRIPTED.chars().position(|known| known == c)?);
    let all = text.chars().map(|c| if "°′®™".contains(c) { Some(c) } else { smaller(c) }).collect::<Option<String>>();
    all.unwrap_or_else(|| format!("{sign}{}", bracketed(text.into())))
}

fn bracketed(text: String) -> String {
    if text.chars().all(char::is_alphanumeric) { text } else { format!("({text})") }
}

#[cfg(test)]
mod tests {
    use super::plain;

    #[test]
    fn formulas_become_plain_characters() {
        for (tex, expected) in [
            (r"$\mathdefault{2\times10^{-3}}$", "2×10⁻³"),
            (r"$\Delta\omega_0$ in $\mathrm{s}^{-1}$", "Δω₀ in s⁻¹"),
            (r"$\frac{a+b}{2}\,x_{max}\sin\theta$", "(a+b)/2 x_maxsinθ"),
            (r"a &lt; b, \$5, 45$^\circ$", "a < b, $5, 45°"),
            ("$ 5", "$ 5"),
        ] {
            assert_eq!(plain(tex), expected);
        }
        assert!(!plain(&format!("${}$", "{^".repeat(100_000))).is_empty());
    }
}
