//! What the compiler tells the runtime about a program, for messages and for reading input.

use super::Site;
use crate::Value;
use crate::text;
use std::fmt;

pub struct Model {
    pub file: &'static str,
    /// The text of `file`, and then that of each used file.
    pub source: &'static str,
    /// The line of `file` on which `source` starts.
    pub first_line: u32,
    /// The name of each used file, and the line of a [`Site`] on which it starts.
    pub used: &'static [(&'static str, u32)],
    pub kinds: &'static [KindInfo],
    /// The declared names.
    pub names: &'static [&'static str],
    pub systems: &'static [&'static str],
    /// The only system of `file`, where used files have more.
    pub own_system: Option<u32>,
    /// It has an `after` or a `rate`.
    pub is_timed: bool,
    /// Which kinds are there can differ from run to run.
    pub kinds_vary: bool,
    pub params: &'static [Field],
    pub properties: &'static [PropertyInfo],
    /// The properties that read `now`.
    pub reading_now: &'static [u32],
    pub measures: &'static [&'static str],
    pub labels: &'static [LabelInfo],
    /// The spellings of the names that `new` makes.
    pub fresh: &'static [&'static str],
    /// By branch number.
    pub actions: &'static [ActionInfo],
    /// The inputs whose inferred types a message from the host must respect.
    pub inlets: &'static [Inlet],
}

pub struct KindInfo {
    pub name: &'static str,
    /// Declared with `component`, so that instances can be added from outside.
    pub named: bool,
    pub fields: &'static [Field],
    /// The positions of the fields that a table shows; all, if there are none.
    pub observed: &'static [usize],
}

impl KindInfo {
    pub const fn named(name: &'static str, fields: &'static [Field]) -> Self {
        Self { name, named: true, fields, observed: &[] }
    }

    pub const fn anonymous(name: &'static str, fields: &'static [Field]) -> Self {
        Self { named: false, ..Self::named(name, fields) }
    }

    pub const fn observing(self, observed: &'static [usize]) -> Self {
        Self { observed, ..self }
    }
}

pub struct Field {
    pub name: &'static str,
    pub ty: Type,
    pub required: bool,
}

impl Field {
    pub const fn required(name: &'static str, ty: Type) -> Self {
        Self { name, ty, required: true }
    }

    pub const fn optional(name: &'static str, ty: Type) -> Self {
        Self { name, ty, required: false }
    }
}

pub struct PropertyInfo {
    pub name: &'static str,
    pub mode: Mode,
    pub site: Site,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Always,
    Finally,
    Possibly,
    Eventually,
}

/// A part of a `#[view]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    At,
    Colour,
    Heading,
    Links,
    Key,
}

pub struct LabelInfo {
    pub name: &'static str,
    /// It can be on several components, which are then numbered.
    pub repeated: bool,
}

pub struct ActionInfo {
    pub site: Site,
    pub arity: u32,
    /// For an output: its predicate, as the text before each of the sender's values and after the
    /// last. An input has none.
    pub predicate: &'static [&'static str],
    /// Which of the recorded sender's values go between those pieces.
    pub shown: &'static [u32],
    /// The guards and delays before it, outermost first.
    pub guards: &'static [Site],
    /// The positions of the delays among those.
    pub delays: &'static [u32],
    pub form: Form,
}

/// How an action was written. All after the first two are silent steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Plain,
    One,
    Do,
    If,
    Spawn,
    Exit,
}

impl Form {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::One => "one",
            Self::Do => "do",
            Self::If => "if",
            Self::Spawn => "spawn",
            Self::Exit => "exit",
        }
    }
}

impl ActionInfo {
    pub const fn input(site: Site, arity: u32) -> Self {
        Self::output(site, arity, &[], &[])
    }

    pub const fn output(site: Site, arity: u32, predicate: &'static [&'static str], shown: &'static [u32]) -> Self {
        Self { site, arity, predicate, shown, guards: &[], delays: &[], form: Form::Plain }
    }

    pub const fn guarded(self, guards: &'static [Site]) -> Self {
        Self { guards, ..self }
    }

    pub const fn delayed(self, delays: &'static [u32]) -> Self {
        Self { delays, ..self }
    }

    pub const fn written(self, form: Form) -> Self {
        Self { form, ..self }
    }

    pub fn is_output(&self) -> bool {
        !self.predicate.is_empty()
    }
}

pub struct Inlet {
    pub site: Site,
    /// The kinds that have such an input.
    pub kinds: &'static [u32],
    /// For values that the input's tags and annotations let through: the position and the inferred
    /// type of the first that does not fit.
    pub misfit: fn(&[Value]) -> Option<(usize, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Name,
    Str,
    Any,
    Tuple(&'static [Type]),
    List(&'static Type),
    Set(&'static Type),
    Map(&'static Type, &'static Type),
    Extern(&'static str),
}

impl Type {
    pub fn has_any(self) -> bool {
        match self {
            Self::Tuple(parts) => parts.iter().any(|part| part.has_any()),
            Self::List(element) | Self::Set(element) => element.has_any(),
            Self::Map(key, value) => key.has_any() || value.has_any(),
            _ => self == Self::Any,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => f.write_str("int"),
            Self::Float => f.write_str("float"),
            Self::Bool => f.write_str("bool"),
            Self::Name => f.write_str("name"),
            Self::Str => f.write_str("str"),
            Self::Any => f.write_str("any"),
            Self::Tuple(parts) => {
                write!(f, "({})", parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::List(element) => write!(f, "list<{element}>"),
            Self::Set(element) => write!(f, "set<{element}>"),
            Self::Map(key, value) => write!(f, "map<{key}, {value}>"),
            Self::Extern(name) => f.write_str(name),
        }
    }
}

/// Prints as "5", or in a used file as "5 of lib.abc".
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    used: Option<&'static str>,
    number: usize,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.used.iter().try_for_each(|file| write!(f, " of {file}"))
    }
}

impl Model {
    /// For generated code to leave out what a program does not have.
    pub const EMPTY: Self = Self {
        file: "",
        source: "",
        first_line: 1,
        used: &[],
        kinds: &[],
        names: &[],
        systems: &[],
        own_system: None,
        is_timed: false,
        kinds_vary: false,
        params: &[],
        properties: &[],
        reading_now: &[],
        measures: &[],
        labels: &[],
        fresh: &[],
        actions: &[],
        inlets: &[],
    };

    fn range(&self, site: Site) -> std::ops::Range<usize> {
        let earlier = self.source.split_inclusive('\n').take(site.line().saturating_sub(self.first_line as usize));
        let (line_start, bytes): (usize, _) = (earlier.map(str::len).sum(), site.bytes());
        let end = (0..=line_start + bytes.end).rev().find(|&end| self.source.is_char_boundary(end));
        line_start + bytes.start..end.unwrap_or_default()
    }

    /// The source at `site`, on one line.
    pub fn text(&self, site: Site) -> String {
        text::one_line(&self.source[self.range(site)])
    }

    /// How many lines `site` touches.
    pub fn height(&self, site: Site) -> usize {
        self.source[self.range(site)].lines().count()
    }

    fn used_file(&self, site: Site) -> Option<(&'static str, u32)> {
        self.used[..self.used.partition_point(|&(_, line)| line as usize <= site.line())].last().copied()
    }

    pub fn files(&self) -> impl Iterator<Item = &str> {
        [self.file].into_iter().chain(self.used.iter().map(|&(name, _)| name))
    }

    pub fn file_of(&self, site: Site) -> &'static str {
        self.used_file(site).map_or(self.file, |(name, _)| name)
    }

    /// The line of `site` in its file.
    pub fn line(&self, site: Site) -> Line {
        match self.used_file(site) {
            Some((name, start)) => Line { used: Some(name), number: site.line() + 1 - start as usize },
            None => Line { used: None, number: site.line().max(self.first_line as usize) },
        }
    }

    /// The line and the column of `site` in its file.
    pub fn position(&self, site: Site) -> (usize, usize) {
        (self.line(site).number, text::position(self.source, self.range(site).start).1)
    }

    /// `file:line:column`.
    pub fn location(&self, site: Site) -> String {
        let (line, column) = self.position(site);
        format!("{}:{line}:{column}", self.file_of(site))
    }

    /// The location of `site` and its source line, underlined.
    pub fn snippet(&self, site: Site) -> String {
        const CONTEXT: usize = 100;
        let range = self.range(site);
        let first_line = |text: &'static str| text.split('\n').next().unwrap_or_default();
        let before = self.source[..range.start].rsplit('\n').next().unwrap_or_default();
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((at, _)) => format!("…{}", &before[at..]),
            None => before.to_owned(),
        };
        let marked = first_line(&self.source[range.clone()]).chars().count().clamp(1, CONTEXT);
        let after = text::shorten(first_line(&self.source[range.start..]), 2 * CONTEXT);
        let indent: String = before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
        let line = self.position(site).0.to_string();
        let gutter = " ".repeat(line.len());
        format!(
            "{gutter}--> {}\n{gutter} |\n{line} | {before}{after}\n{gutter} | {indent}{}",
            self.location(site),
            "^".repeat(marked)
        )
    }
}
