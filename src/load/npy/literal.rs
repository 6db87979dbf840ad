//! The few kinds of Python literal that an NPY header has.

#[derive(Debug, PartialEq)]
pub(super) enum Literal {
    /// A string, without its quotes.
    Text(String),
    /// A number, `True` or `False`.
    Word(String),
    /// A tuple, a list, or a dictionary as its keys and values in turn.
    List(Vec<Literal>),
}

impl Literal {
    pub fn parse(mut text: &str) -> Option<Self> {
        const MAX_DEPTH: usize = 16;
        Self::take(&mut text, MAX_DEPTH)
    }

    fn take(text: &mut &str, depth: usize) -> Option<Self> {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix(['(', '[', '{']) {
            *text = rest;
            let mut items = Vec::new();
            loop {
                *text = text.trim_start_matches([' ', '\n', ',', ':']);
                if let Some(rest) = text.strip_prefix([')', ']', '}']) {
                    *text = rest;
                    return Some(Self::List(items));
                }
                items.push(Self::take(text, depth.checked_sub(1)?)?);
            }
        }
        if let Some(quote) = text.chars().next().filter(|first| ['\'', '"'].contains(first)) {
            let inside;
            (inside, *text) = text[1..].split_once(quote)?;
            return Some(Self::Text(inside.to_owned()));
        }
        let word;
        (word, *text) = text.split_at(text.find(|letter: char| !letter.is_ascii_alphanumeric())?);
        (!word.is_empty()).then(|| Self::Word(word.to_owned()))
    }

    /// The value of a key, if this is a dictionary.
    pub fn entry(&self, key: &str) -> Option<&Self> {
        let Self::List(items) = self else { return None };
        items
            .as_chunks()
            .0
            .iter()
            .find_map(|[name, value]| matches!(name, Self::Text(it) if it == key).then_some(value))
    }

    /// The numbers of a tuple. Python 2 wrote an `L` after each.
    pub fn sizes(&self) -> Option<Vec<usize>> {
        let Self::List(items) = self else { return None };
        let size =
            |item: &Self| if let Self::Word(word) = item { word.trim_end_matches('L').parse().ok() } else { None };
        items.iter().map(size).collect()
    }
}
