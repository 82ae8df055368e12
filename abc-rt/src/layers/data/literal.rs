//! Reads a literal of the language. JSON is nearly a subset, and is read too.

use super::untyped::{MAX_DEPTH, Untyped};

pub fn parse(text: &str) -> Result<Untyped, String> {
    let mut rest = text;
    let value = value(&mut rest, 0)?;
    if rest.trim().is_empty() { Ok(value) } else { Err(unexpected(rest, "the end")) }
}

fn unexpected(rest: &str, wanted: &str) -> String {
    match rest.trim_start().chars().next() {
        Some('“' | '”' | '„') => "it has curly quotes; write straight ones".to_owned(),
        Some(found) => format!("it has `{found}` in place of {wanted}"),
        None => format!("it ends before {wanted}"),
    }
}

fn eat(rest: &mut &str, wanted: char) -> bool {
    rest.trim_start().strip_prefix(wanted).map(|after| *rest = after).is_some()
}

fn value(rest: &mut &str, depth: usize) -> Result<Untyped, String> {
    if depth > MAX_DEPTH {
        return Err(format!("it nests more than {MAX_DEPTH} deep"));
    }
    let element = |rest: &mut &str| value(rest, depth + 1);
    if eat(rest, '[') {
        return list(rest, ']', element).map(Untyped::Square);
    }
    if eat(rest, '(') {
        return list(rest, ')', element).map(Untyped::Round);
    }
    if eat(rest, '{') {
        let entry = |rest: &mut &str| Ok((element(rest)?, eat(rest, ':').then(|| element(rest)).transpose()?));
        let (keys, values): (Vec<_>, Vec<_>) = list(rest, '}', entry)?.into_iter().unzip();
        let values: Vec<_> = values.into_iter().flatten().collect();
        return match values.len() {
            0 => Ok(Untyped::Curly(keys)),
            len if len == keys.len() => Ok(Untyped::Pairs(keys.into_iter().zip(values).collect())),
            _ => Err("only some of its entries have a `:`".to_owned()),
        };
    }
    *rest = rest.trim_start();
    if let Some(quote) = ['"', '\''].into_iter().find(|&quote| eat(rest, quote)) {
        return string(rest, quote).map(Untyped::Quoted);
    }
    let (word, after) =
        rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_.+-#".contains(c)).unwrap_or(rest.len()));
    *rest = after;
    Ok(match word {
        "" => return Err(unexpected(rest, "a value")),
        "tt" | "true" => Untyped::Bool(true),
        "ff" | "false" => Untyped::Bool(false),
        "null" => Untyped::Null,
        _ if word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => {
            Untyped::Number(word.replace('_', ""))
        }
        _ => Untyped::Word(word.to_owned()),
    })
}

fn list<T>(rest: &mut &str, close: char, element: impl Fn(&mut &str) -> Result<T, String>) -> Result<Vec<T>, String> {
    let mut elements = Vec::new();
    while !eat(rest, close) {
        elements.push(element(rest)?);
        if !eat(rest, ',') && !rest.trim_start().starts_with(close) {
            return Err(unexpected(rest, &format!("`,` or `{close}`")));
        }
    }
    Ok(elements)
}

/// The rest of a string, with the escapes of JSON or of the language.
fn string(rest: &mut &str, quote: char) -> Result<String, String> {
    let mut escaped = false;
    let closes = |c| {
        !std::mem::replace(&mut escaped, false)
            && (c == quote || {
                escaped = c == '\\';
                false
            })
    };
    let end = rest.find(closes).ok_or_else(|| "a quote is not closed".to_owned())?;
    let body = &rest[..end];
    *rest = &rest[end + 1..];
    let as_json = serde_json::from_str(&format!("\"{body}\"")).ok();
    as_json.or_else(|| crate::text::unescape(body).ok()).ok_or_else(|| "it has an unknown escape".to_owned())
}
