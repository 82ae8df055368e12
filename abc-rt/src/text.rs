//! Text as people save it. The compiler reads source with this, and a binary reads `--data`.

use std::borrow::Cow;

/// The contents of a file, with `\n` as the only line ending and no byte-order mark.
pub struct Decoded {
    pub text: String,
    /// Offsets in `text` of characters whose bytes were not UTF-8, and were read as Windows-1252.
    pub guessed: Vec<usize>,
}

/// Decodes UTF-8, UTF-16 or UTF-32, or says why the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let wide = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => Some(utf32(rest, u32::from_le_bytes)?),
        [0, 0, 0xFE, 0xFF, rest @ ..] => Some(utf32(rest, u32::from_be_bytes)?),
        [0xFF, 0xFE, rest @ ..] => Some(utf16(rest, u16::from_le_bytes)?),
        [0xFE, 0xFF, rest @ ..] => Some(utf16(rest, u16::from_be_bytes)?),
        [1..=255, 0, _, 0, ..] | [1..=255, 0] => Some(utf16(bytes, u16::from_le_bytes)?),
        [0, 1..=255, 0, _, ..] | [0, 1..=255] => Some(utf16(bytes, u16::from_be_bytes)?),
        _ => None,
    };
    let mut bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
    while let Some(rest) = bytes.strip_prefix(b"\xEF\xBB\xBF") {
        bytes = rest;
    }
    // Some tools pad a file with NULs, or end it with the DOS end-of-file mark.
    while let [rest @ .., 0 | 0x1A] = bytes {
        bytes = rest;
    }
    if bytes.contains(&0) {
        return Err("it holds NUL bytes, so it is not a text file");
    }
    let mut decoded = Decoded { text: String::with_capacity(bytes.len()), guessed: Vec::new() };
    for chunk in bytes.utf8_chunks() {
        decoded.text.push_str(&unix_line_ends(chunk.valid()));
        for &byte in chunk.invalid() {
            decoded.guessed.push(decoded.text.len());
            decoded.text.push(windows_1252(byte));
        }
    }
    Ok(decoded)
}

fn unix_line_ends(text: &str) -> Cow<'_, str> {
    if !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    const BROKEN: &str = "it starts as UTF-16 but is damaged or cut short";
    let (units, []) = bytes.as_chunks() else { return Err(BROKEN) };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| BROKEN)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    const BROKEN: &str = "it starts as UTF-32 but is damaged or cut short";
    let (units, []) = bytes.as_chunks() else { return Err(BROKEN) };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect::<Option<_>>().ok_or(BROKEN)
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let differs = byte.checked_sub(0x80).and_then(|at| FROM_0X80.chars().nth(at.into()));
    differs.unwrap_or(byte.into())
}

/// FNV-1a, which unlike the standard hashers is `const` and the same on every machine.
pub const fn hash_text(text: &str) -> u64 {
    hash_on(0xcbf2_9ce4_8422_2325, text.as_bytes())
}

/// Takes more bytes into a hash.
pub const fn hash_on(mut hash: u64, bytes: &[u8]) -> u64 {
    let mut at = 0;
    while at < bytes.len() {
        hash = (hash ^ bytes[at] as u64).wrapping_mul(0x0100_0000_01b3);
        at += 1;
    }
    hash
}

/// The line and the column of a byte offset, both from 1, the column in characters.
pub fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..offset];
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
}

/// `text` cut to at most `limit` characters.
pub fn shorten(text: &str, limit: usize) -> String {
    if text.chars().nth(limit).is_none() {
        return text.to_owned();
    }
    text.chars().take(limit - 1).chain(['…']).collect()
}

/// `text` with each run of white space as one space.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// "1 step", "2 steps".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// The text that the body of a string literal stands for, or the offset of a bad escape.
pub fn unescape(body: &str) -> Result<String, usize> {
    let (mut text, mut rest) = (String::new(), body);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        let code = |digits: &str| u32::from_str_radix(&digits.replace('_', ""), 16).ok().and_then(char::from_u32);
        let (meaning, len) = match escape.chars().next() {
            Some(same @ ('\\' | '"' | '\'')) => (Some(same), 1),
            Some('n') => (Some('\n'), 1),
            Some('r') => (Some('\r'), 1),
            Some('t') => (Some('\t'), 1),
            Some('0') => (Some('\0'), 1),
            Some('x') => (escape.get(1..3).and_then(code).filter(char::is_ascii), 3),
            Some('u') => match escape.strip_prefix("u{").and_then(|rest| rest.split_once('}')) {
                Some((digits, _)) => (code(digits), digits.len() + 3),
                None => (None, 0),
            },
            Some('\n') => {
                rest = escape.trim_start();
                continue;
            }
            _ => (None, 0),
        };
        text.push(meaning.ok_or(body.len() - escape.len() - 1)?);
        rest = &escape[len..];
    }
    Ok(text + rest)
}

/// `text` with what Mermaid would read as syntax or markup written as character codes.
pub fn mermaid(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || " .,()[]{}=+-/@!?'…".contains(c);
    text.chars().map(|c| if is_plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let clean = "a = é\nb\n";
        let crlf = clean.replace('\n', "\r\n");
        let little: Vec<u8> = crlf.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let files = [
            [b"\xEF\xBB\xBF", crlf.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            b"a = \xE9\rb\r\x1A".to_vec(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes).unwrap().text, clean, "{bytes:?}");
        }
    }

    #[test]
    fn guesses_are_reported_and_binary_is_refused() {
        let decoded = decode(b"a\r\n\x80").unwrap();
        assert_eq!((decoded.text.as_str(), decoded.guessed), ("a\n€", vec![2]));
        assert!(decode(b"\x7fELF\0\0\x01").is_err());
        assert!(decode(b"\xFF\xFEa").is_err());
    }
}
