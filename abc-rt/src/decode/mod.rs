//! Text as people save it. The compiler reads source with this, and a binary reads its data.

mod guess;
mod legacy;

pub use encoding_rs::Encoding;
pub use legacy::Guess;

use encoding_rs::{UTF_16BE, UTF_16LE};

/// The contents of a file, with `\n` as the only line ending and no byte-order mark at its start.
pub struct Decoded {
    pub text: String,
    pub guess: Option<Guess>,
}

/// The encoding that a label of the WHATWG Encoding Standard names, or a usual spelling of one.
pub fn named(label: &str) -> Result<&'static Encoding, String> {
    let label = label.trim().to_lowercase();
    let label = match label.replace(['-', '_'], "").as_str() {
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "utf8sig" => "utf-8",
        _ => &label,
    };
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    let found = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or_else(|| "expected an encoding such as windows-1251, iso-8859-2, shift_jis, gbk or macintosh".into())
}

/// Decodes a file, or says why it is not text. What is not Unicode is read as `given`, or else by a guess.
pub fn decode(bytes: &[u8], given: Option<&'static Encoding>) -> Result<Decoded, String> {
    let wide = from_wide(bytes, given)?;
    let mut bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
    while let Some(rest) = bytes.strip_prefix(b"\xEF\xBB\xBF") {
        bytes = rest;
    }
    // Some tools pad a file with NULs, or end it with the DOS end-of-file mark.
    while let [rest @ .., 0 | 0x1A] = bytes {
        bytes = rest;
    }
    if bytes.contains(&0) {
        let line = 1 + bytes.iter().take_while(|&&byte| byte != 0).filter(|&&byte| byte == b'\n').count();
        return Err(format!(
            "it holds NUL bytes, first on line {line}, so it is not a text file, or that part is UTF-16"
        ));
    }
    let (text, guess) = legacy::read(with_unix_line_ends(bytes), given)?;
    Ok(Decoded { text, guess })
}

/// The text, if it is UTF-16 or UTF-32.
fn from_wide(bytes: &[u8], given: Option<&'static Encoding>) -> Result<Option<String>, &'static str> {
    let is_given = |wide| given == Some(wide) && (bytes.contains(&0) || str::from_utf8(bytes).is_err());
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] if ends_in_ascii(rest) => {
            Err("it starts as UTF-16, but lines were added to it in another encoding")
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if is_given(UTF_16LE) => utf16(bytes, u16::from_le_bytes),
        _ if is_given(UTF_16BE) => utf16(bytes, u16::from_be_bytes),
        [1..=255, 0, 0, 0, _, _, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0, 1..=255, 0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [1..=255, 0, _, 0, ..] | [1..=255, 0] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, 0, _, ..] | [0, 1..=255] => utf16(bytes, u16::from_be_bytes),
        _ => return Ok(None),
    }
    .map(Some)
}

/// A whole line of ASCII is also valid UTF-16. Only in Gurmukhi does that end in the same byte.
fn ends_in_ascii(little_endian: &[u8]) -> bool {
    matches!(little_endian, [.., _, 0x0D | 0x20..=0x7E, 0x0D | 0x20..=0x7E, b'\n'])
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

/// No legacy encoding has these bytes inside a character. A file that was converted twice has `\r\r\n`.
fn with_unix_line_ends(mut bytes: &[u8]) -> Vec<u8> {
    if !bytes.contains(&b'\r') {
        return bytes.to_vec();
    }
    let mut clean = Vec::with_capacity(bytes.len());
    loop {
        let (byte, rest) = match bytes {
            [b'\r', b'\r', b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [b'\r', rest @ ..] => (b'\n', rest),
            [byte, rest @ ..] => (*byte, rest),
            [] => return clean,
        };
        clean.push(byte);
        bytes = rest;
    }
}

#[cfg(test)]
mod tests;
