//! Small jobs on text, shared by the compiler and the runtime.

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

/// The default of Mermaid's `maxTextSize`, in UTF-16 units.
pub const MERMAID_LIMIT: usize = 50_000;

pub const TOO_LONG_FOR_MERMAID: &str =
    "the diagram has more than 50,000 characters, so Mermaid will not draw it unless its `maxTextSize` is raised";

/// `text` with what Mermaid would read as syntax or markup written as character codes.
pub fn mermaid(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || " .,()[]{}=+-/@!?'…".contains(c);
    text.chars().map(|c| if is_plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) }).collect()
}
