//! Errors and warnings, apart from how they are shown.

use crate::source::Span;

macro_rules! codes {
    ($($variant:ident $id:literal $($lint:literal)?,)+) => {
        /// Each has a section in `explanations.md`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant),+
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn id(self) -> &'static str {
                match self {
                    $(Self::$variant => $id),+
                }
            }

            /// The name by which `#[allow(…)]` silences a warning. An error has none.
            pub fn lint(self) -> Option<&'static str> {
                match self {
                    $(Self::$variant => None$(.or(Some($lint)))?),+
                }
            }
        }
    };
}

codes! {
    BadToken "E001",
    Syntax "E002",
    Unbalanced "E003",
    Habit "E004",
    Limit "E005",
    Unknown "E006",
    UnboundVariable "E007",
    Duplicate "E008",
    ArgumentCount "E009",
    Fields "E010",
    UnguardedRecursion "E011",
    Cycle "E012",
    MisplacedRead "E013",
    MisplacedDraw "E014",
    MissingAttribute "E015",
    Mismatch "E016",
    AmbiguousLabel "E017",
    Extern "E018",
    MisplacedQuery "E019",
    Clock "E020",
    ReplicatedStart "E021",
    UnheardOutput "W001" "unheard_output",
    UnreachableInput "W002" "unreachable_input",
    DeadUpdate "W003" "dead_update",
    ImpossibleComparison "W004" "impossible_comparison",
    HiddenAttribute "W005" "hidden_attribute",
    Unused "W006" "unused",
    BareAttribute "W007" "bare_attribute",
    LegacyEncoding "W008" "legacy_encoding",
    LooseModel "W009" "loose_model",
    TimelessLoop "W010" "timeless_loop",
    DeadDelay "W011" "dead_delay",
    BlindQuery "W012" "blind_query",
    IntDivision "W013" "int_division",
    CertainChance "W014" "certain_chance",
    LateLet "W015" "late_let",
}

impl Code {
    pub fn is_error(self) -> bool {
        self.lint().is_none()
    }

    /// "error" or "warning".
    pub fn severity(self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }

    /// "error[E001]".
    pub fn title(self) -> String {
        format!("{}[{}]", self.severity(), self.id())
    }

    /// What the code means, in Markdown, with a failing and a corrected example.
    pub fn explanation(self) -> &'static str {
        let mut sections = include_str!("explanations.md").split("\n## ");
        sections.find(|section| section.starts_with(self.id())).unwrap_or_default().trim_end()
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// What to say at `span`.
    pub label: Option<String>,
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    /// Text to put in place of a span. It does what `help` says.
    pub fix: Option<(Span, String)>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span, label: None, related: Vec::new(), help: None, fix: None }
    }

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn fix(mut self, help: impl Into<String>, span: Span, replacement: impl Into<String>) -> Self {
        self.fix = Some((span, replacement.into()));
        self.help(help)
    }

    /// A fix that replaces the primary span.
    pub fn replace_with(self, replacement: &str) -> Self {
        let span = self.span;
        self.fix(format!("write `{replacement}`"), span, replacement)
    }

    /// Offers the choice that is closest to the misspelt word at the primary span, if one is close.
    pub fn did_you_mean<'a>(self, wrong: &str, choices: impl IntoIterator<Item = &'a str>) -> Self {
        let span = self.span;
        match closest(wrong, choices) {
            Some(right) => self.fix(format!("did you mean `{right}`?"), span, right),
            None => self,
        }
    }

    /// Sets the help unless there is one already.
    pub fn or_help(self, help: impl Into<String>) -> Self {
        if self.help.is_some() { self } else { self.help(help) }
    }
}

pub fn closest<'a>(wrong: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORD: usize = 100;
    let (lower, letters, len) = (wrong.to_lowercase(), letters_of(wrong), wrong.chars().count());
    let mut best: Option<(usize, &str)> = None;
    for choice in choices.into_iter().filter(|&choice| choice != wrong && wrong.len().max(choice.len()) <= LONGEST_WORD)
    {
        // One letter for another is no misspelling.
        let allowed = (if len < 4 { len } else { len.max(choice.chars().count()) } + 1) / 3;
        let allowed = best.map_or(allowed, |(distance, _)| distance.min(allowed));
        // An edit changes at most two counts, and counting is much cheaper than the distance.
        let changed: usize = letters.iter().zip(letters_of(choice)).map(|(a, b)| usize::from(a.abs_diff(b))).sum();
        if changed <= 2 * allowed {
            let scored = (strsim::osa_distance(&lower, &choice.to_lowercase()), choice);
            best = best.into_iter().chain((scored.0 <= allowed).then_some(scored)).min();
        }
    }
    best.map(|(_, choice)| choice)
}

/// How often each letter occurs in a short word. Some share a count, as do a capital and its letter.
fn letters_of(word: &str) -> [u8; 32] {
    let mut counts = [0_u8; 32];
    word.chars().take(255).for_each(|letter| counts[letter as usize % 32] += 1);
    counts
}

/// "`a`, `b` and `c`", cut short if long.
pub fn listed<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let mut words: Vec<String> = words.into_iter().map(|word| format!("`{word}`")).collect();
    if words.len() > SHOWN + 1 {
        let more = words.split_off(SHOWN).len();
        words.push(format!("{more} more"));
    }
    joined(&words, "and")
}

/// "a, b or c".
pub fn joined(parts: &[String], conjunction: &str) -> String {
    match parts {
        [rest @ .., last] if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

/// Past this many errors, more would not be read, so no effort goes into explaining them.
pub const MAX_REPORTED: usize = 100;
