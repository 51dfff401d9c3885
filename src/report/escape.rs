//! Names and symbols made safe to show.

use std::ffi::OsStr;
use std::fmt::{self, Write as _};

use unicode_width::UnicodeWidthChar;

pub const VISIBLE_SPACE: char = '␣';

/// A name on one line, with nothing in it that a terminal would act on.
pub struct Escaped<'a>(&'a [u8]);

impl<'a> Escaped<'a> {
    pub fn new(name: &'a (impl AsRef<OsStr> + ?Sized)) -> Self {
        Self(name.as_ref().as_encoded_bytes())
    }

    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The name itself if it is UTF-8, since JSON has escapes of its own.
    pub fn for_json(&self) -> String {
        str::from_utf8(self.0).map_or_else(|_| self.to_string(), Into::into)
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                let reorders_text = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
                if character.is_control() || character == '\\' || reorders_text {
                    write!(f, "{}", character.escape_default())?;
                } else {
                    f.write_char(character)?;
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        Ok(())
    }
}

/// Symbols so that each can be seen, a space too.
pub fn visible(symbols: &[u8]) -> String {
    let show = |symbol: char| match symbol {
        ' ' => VISIBLE_SPACE.into(),
        '\u{FFFE}' | '\u{FFFF}' | VISIBLE_SPACE => symbol.escape_unicode().to_string(),
        _ if symbol.is_whitespace() || symbol.width() == Some(0) => symbol.escape_unicode().to_string(),
        _ => symbol.to_string(),
    };
    Escaped(symbols).to_string().chars().map(show).collect()
}

/// The reverse of [`visible`] for one symbol, which may also be in quotes.
pub fn symbol_shown_as(text: &str) -> Option<char> {
    match text.chars().collect::<Vec<_>>()[..] {
        [VISIBLE_SPACE] => Some(' '),
        [symbol] | ['\'', symbol, '\''] | ['"', symbol, '"'] => Some(symbol),
        ['\\', letter] => "\n\r\t\\".chars().nth("nrt\\".find(letter)?),
        _ => char::from_u32(u32::from_str_radix(text.strip_prefix("\\u{")?.strip_suffix('}')?, 16).ok()?),
    }
}

/// The reverse of [`visible`] for any number of symbols.
pub fn word_shown_as(mut text: &str) -> String {
    let mut word = String::new();
    while let Some((before, after)) = text.find('\\').map(|start| text.split_at(start)) {
        let length = if after.starts_with("\\u{") { after.find('}').map_or(1, |end| end + 1) } else { 2 };
        let escape = after.get(..length).and_then(|escape| Some((symbol_shown_as(escape)?, length)));
        let (symbol, length) = escape.unwrap_or(('\\', 1));
        word.extend(before.chars().chain([symbol]));
        text = &after[length..];
    }
    word + text
}
