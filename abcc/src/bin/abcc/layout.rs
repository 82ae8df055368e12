//! Generated Rust as text for a person.
//!
//! prettyplease lays it out, but has a fixed margin, puts every argument on a line of its own, and knows no
//! comments or blank lines. So its lines are read as a tree, by their indentation, and joined where they fit.

use abcc::generate::COMMENT_MARK;
use std::iter::Peekable;

const WIDTH: usize = 120;
const INDENT: usize = 4;

/// A line, with the lines that are indented under it and the one that closes its bracket.
#[derive(Clone)]
struct Line {
    text: String,
    inner: Vec<Line>,
    closing: Option<Box<Line>>,
}

pub fn lay_out(file: &syn::File) -> String {
    let (plain, mut text) = (prettyplease::unparse(file), String::new());
    let lines = read(&mut logical_lines(&plain).into_iter().peekable(), 0);
    write(&Vec::from_iter(lines.into_iter().map(|line| line.tightened(WIDTH))), 0, &mut text);
    text
}

/// Each line's indentation and text. The model's source is one string of many lines, which stays whole.
fn logical_lines(plain: &str) -> Vec<(usize, String)> {
    let (mut lines, mut in_string) = (Vec::<(usize, String)>::new(), false);
    for line in plain.split('\n') {
        let code = line.trim_start_matches(' ');
        match lines.last_mut().filter(|_| in_string) {
            Some((_, text)) => text.extend(["\n", line]),
            None if code.is_empty() => {}
            None => lines.push((line.len() - code.len(), code.replacen(&format!("///{COMMENT_MARK}"), "//", 1))),
        }
        in_string ^= (in_string || code.starts_with("source: ")) && quotes(line) % 2 == 1;
    }
    lines
}

fn quotes(line: &str) -> usize {
    line.replace("\\\\", "").replace("\\\"", "").matches('"').count()
}

fn read(lines: &mut Peekable<impl Iterator<Item = (usize, String)>>, indentation: usize) -> Vec<Line> {
    std::iter::from_fn(|| lines.next_if(|(at, _)| *at >= indentation).map(|(at, text)| read_rest(lines, at, text)))
        .collect()
}

fn read_rest(lines: &mut Peekable<impl Iterator<Item = (usize, String)>>, at: usize, text: String) -> Line {
    let inner = read(lines, at + 1);
    let opens = !text.starts_with("//") && text.ends_with(['(', '[', '{']);
    let closing = lines.next_if(|(next, text)| opens && *next == at && text.starts_with([')', ']', '}']));
    let closing = closing.map(|(_, text)| read_rest(lines, at, text).into());
    Line { text, inner, closing }
}

impl Line {
    fn is_single(&self) -> bool {
        self.inner.is_empty() && self.closing.is_none() && !self.text.starts_with("//") && !self.text.contains('\n')
    }

    fn last(&mut self) -> &mut Self {
        match self.closing {
            Some(ref mut closing) => closing.last(),
            None => self,
        }
    }

    /// The same on fewer lines, where `room` columns allow.
    fn tightened(self, room: usize) -> Self {
        let inner = self.inner.into_iter().map(|line| line.tightened(room.saturating_sub(INDENT))).collect();
        let line = Self { text: self.text, inner, closing: self.closing.map(|closing| closing.tightened(room).into()) };
        line.joined(room).unwrap_or(line)
    }

    fn joined(&self, room: usize) -> Option<Self> {
        let (last, earlier) = self.inner.split_last().filter(|_| !self.text.starts_with("//"))?;
        let Some(closing) = &self.closing else { return self.chained(room) };
        let is_field = |line: &Self| line.text.ends_with(',') && !line.text.contains(" =>");
        let is_bare_arm = self.text.ends_with("=> {") && earlier.is_empty() && closing.text == "}" && last.is_single();
        let (opening, gap, end) = match self.text.chars().next_back() {
            Some('{') if is_bare_arm => (self.text.trim_end_matches('{'), "", ","),
            Some('{') if self.inner.iter().all(is_field) && !is_declaration(&self.text) && last.is_single() => {
                (&*self.text, " ", &*closing.text)
            }
            Some('(' | '[') if earlier.iter().all(is_field) => (&*self.text, "", &*closing.text),
            _ => return None,
        };
        // A last argument that is a block may go on below, but the elements of a list stay level with each other.
        let may_overflow = earlier.is_empty() || opening.ends_with('(');
        if !earlier.iter().all(Self::is_single) || !(last.is_single() || may_overflow && last.closing.is_some()) {
            return None;
        }
        let mut line = last.clone();
        line.text =
            format!("{opening}{gap}{}{}", String::from_iter(earlier.iter().flat_map(|it| [&it.text, " "])), line.text);
        let tail = line.last();
        if !tail.inner.is_empty() {
            return None;
        }
        // Only a tuple of one needs its last comma.
        let is_one_tuple = earlier.is_empty() && opening.strip_suffix('(').is_some_and(|it| !it.ends_with(is_callee));
        let kept = tail.text.trim_end_matches(if is_bare_arm { ';' } else { ',' }).len();
        tail.text.truncate(if is_one_tuple { tail.text.len() } else { kept });
        tail.text.extend([gap, end]);
        (tail.inner, tail.closing) = (closing.inner.clone(), closing.closing.clone());
        (line.text.chars().count() <= room && !(is_bare_arm && last.text.starts_with("let "))).then_some(line)
    }

    /// Joins the calls of a chain: all of them, or else the first, while the start is short.
    fn chained(&self, room: usize) -> Option<Self> {
        let (last, earlier) = self.inner.split_last()?;
        let is_call = self.inner.iter().all(|line| line.text.starts_with('.'));
        let gap = if is_call { "" } else { " " };
        let mut whole = last.clone();
        whole.text = [self]
            .into_iter()
            .chain(earlier)
            .map(|line| &*line.text)
            .chain([&*whole.text])
            .collect::<Vec<_>>()
            .join(gap);
        if earlier.iter().all(Self::is_single) && !last.text.starts_with("//") && whole.text.chars().count() <= room {
            return Some(whole);
        }
        let is_field = |line: &&Self| is_call && line.is_single() && !line.text.contains('(');
        let fields = earlier.iter().take_while(is_field).count();
        let text = [self].into_iter().chain(&earlier[..fields]).map(|line| &*line.text).collect();
        Some(Self { text, inner: self.inner[fields..].to_vec(), closing: None })
    }
}

fn is_callee(letter: char) -> bool {
    letter.is_alphanumeric() || "_>)".contains(letter)
}

fn is_declaration(text: &str) -> bool {
    ["struct ", "enum "].iter().any(|start| text.strip_prefix("pub ").unwrap_or(text).starts_with(start))
}

/// Whether a line is the first of an item that gets a blank line before it.
fn starts_item(text: &str, previous: &str, depth: usize) -> bool {
    const STARTS: [&str; 7] = ["fn ", "impl", "mod ", "static ", "#[inline", "#[derive", "//"];
    let is_constant = depth == 0 && text.starts_with("const ") && !previous.starts_with("const ");
    let is_item =
        is_declaration(text) || STARTS.iter().any(|start| text.strip_prefix("pub ").unwrap_or(text).starts_with(start));
    // Deeper down, only the arms of a `match` have comments.
    (is_item || is_constant)
        && depth < 2
        && !previous.starts_with("//")
        && (previous.ends_with(['}', ';']) || previous.starts_with("#!"))
}

fn write(lines: &[Line], depth: usize, text: &mut String) {
    let mut previous = String::new();
    for mut line in lines {
        if starts_item(&line.text, &previous, depth) {
            text.push('\n');
        }
        loop {
            text.extend([&" ".repeat(depth * INDENT), &line.text, "\n"]);
            write(&line.inner, depth + 1, text);
            let Some(closing) = &line.closing else { break };
            line = closing;
        }
        previous.clone_from(&line.text);
    }
}
