//! Corollaries 1 and 2: a bπ term and its encoding match step for step.

use crate::{compiled, imported, refused};
use abc_tests::Folder;
use abcc::reference::{Interpreter, Label, State};
use fastrand::Rng;
use std::rc::Rc;

type Name = String;

#[derive(Clone)]
enum Term {
    Nil,
    Silent(Rc<Term>),
    Input(Name, Vec<Name>, Rc<Term>),
    Output(Name, Vec<Name>, Rc<Term>),
    Choice(Rc<Term>, Rc<Term>),
    /// The variable, the parameters, the body and the arguments.
    Rec(Name, Vec<Name>, Rc<Term>, Vec<Name>),
    Call(Name, Vec<Name>),
    Parallel(Rc<Term>, Rc<Term>),
    New(Name, Rc<Term>),
}

use Term::*;

/// `y` is also what the encoding would like to call a channel, and `tt` is not a name in AbC.
const NAMES: [&str; 8] = ["a", "a", "a", "a", "a", "b", "y", "tt"];

fn name(rng: &mut Rng) -> Name {
    NAMES[rng.usize(..NAMES.len())].to_owned()
}

fn names(rng: &mut Rng, count: usize) -> Vec<Name> {
    (0..count).map(|_| name(rng)).collect()
}

fn binders(rng: &mut Rng, count: usize) -> Vec<Name> {
    rng.choose_multiple(["a", "b", "y", "tt"].map(Name::from), count)
}

/// `recs` has the variables in scope, each with its arity and whether a prefix guards it yet.
fn sequential(rng: &mut Rng, depth: u32, recs: &[(Name, usize, bool)]) -> Rc<Term> {
    let guarded: Vec<_> = recs.iter().map(|(variable, arity, _)| (variable.clone(), *arity, true)).collect();
    let arity = if rng.u32(..5) == 0 { rng.usize(..3) } else { 1 };
    Rc::new(match if depth == 0 { 0 } else { rng.u32(..14) } {
        0 => match rng.choice(recs).filter(|(.., guarded)| *guarded) {
            Some((variable, arity, _)) => Call(variable.clone(), names(rng, *arity)),
            None => Nil,
        },
        1 => Silent(sequential(rng, depth - 1, &guarded)),
        2..6 => Input(name(rng), binders(rng, arity), sequential(rng, depth - 1, &guarded)),
        6..10 => Output(name(rng), names(rng, arity), sequential(rng, depth - 1, &guarded)),
        10 | 11 => Choice(sequential(rng, depth - 1, recs), sequential(rng, depth - 1, recs)),
        _ => {
            let variable = Name::from(if rng.bool() { "A" } else { "B" });
            let mut recs: Vec<_> = recs.iter().filter(|(other, ..)| *other != variable).cloned().collect();
            recs.push((variable.clone(), arity, false));
            Rec(variable, binders(rng, arity), sequential(rng, depth - 1, &recs), names(rng, arity))
        }
    })
}

fn system(rng: &mut Rng, size: u32) -> Rc<Term> {
    match size {
        _ if rng.u32(..4) == 0 => New(name(rng), system(rng, size)).into(),
        1 => sequential(rng, 4, &[]),
        _ => Parallel(system(rng, size / 2), system(rng, size - size / 2)).into(),
    }
}

fn written(term: &Term) -> String {
    match term {
        Nil => "nil".to_owned(),
        Silent(rest) => format!("tau.{}", written(rest)),
        Input(channel, bound, rest) => format!("{channel}({}).{}", bound.join(", "), written(rest)),
        Output(channel, sent, rest) => format!("{channel}<{}>.{}", sent.join(", "), written(rest)),
        Choice(left, right) => format!("({} + {})", written(left), written(right)),
        Rec(variable, params, body, given) => {
            format!("(rec {variable}<{}>. {})<{}>", params.join(", "), written(body), given.join(", "))
        }
        Call(variable, given) => format!("{variable}<{}>", given.join(", ")),
        Parallel(left, right) => format!("({} || {})", written(left), written(right)),
        New(name, body) => format!("new {name} in {}", written(body)),
    }
}

/// Gives every binder a name of its own, with a `#`, so that no substitution captures.
fn distinct(term: &Term, scope: &[(Name, Name)], serial: &mut u32) -> Rc<Term> {
    let one = |name: &Name| scope.iter().rev().find(|(old, _)| old == name).map_or(name, |(_, new)| new).clone();
    let all = |names: &[Name]| names.iter().map(one).collect::<Vec<_>>();
    let mut under = |bound: &[Name], body: &Term| {
        *serial += 1;
        let renamed: Vec<_> = bound.iter().map(|name| format!("{name}#{serial}")).collect();
        let inner: Vec<_> = scope.iter().cloned().chain(bound.iter().cloned().zip(renamed.clone())).collect();
        (renamed, distinct(body, &inner, serial))
    };
    Rc::new(match term {
        Nil => Nil,
        Silent(rest) => Silent(under(&[], rest).1),
        Input(channel, bound, rest) => {
            let (bound, rest) = under(bound, rest);
            Input(one(channel), bound, rest)
        }
        Output(channel, sent, rest) => Output(one(channel), all(sent), under(&[], rest).1),
        Choice(left, right) => Choice(under(&[], left).1, under(&[], right).1),
        Rec(variable, params, body, given) => {
            let (mut bound, body) = under(&[std::slice::from_ref(variable), params].concat(), body);
            Rec(bound.remove(0), bound, body, all(given))
        }
        Call(variable, given) => Call(one(variable), all(given)),
        Parallel(left, right) => Parallel(under(&[], left).1, under(&[], right).1),
        New(name, body) => {
            let (mut bound, body) = under(std::slice::from_ref(name), body);
            New(bound.remove(0), body)
        }
    })
}

/// Puts `rec`, with the call's arguments, for each call of its variable.
fn tied(term: &Rc<Term>, rec: &Term) -> Rc<Term> {
    Rc::new(match (&**term, rec) {
        (Call(called, given), Rec(variable, params, body, _)) if called == variable => {
            Rec(variable.clone(), params.clone(), body.clone(), given.clone())
        }
        (Silent(rest), _) => Silent(tied(rest, rec)),
        (Input(channel, bound, rest), _) => Input(channel.clone(), bound.clone(), tied(rest, rec)),
        (Output(channel, sent, rest), _) => Output(channel.clone(), sent.clone(), tied(rest, rec)),
        (Choice(left, right), _) => Choice(tied(left, rec), tied(right, rec)),
        (Rec(variable, params, body, given), _) => {
            Rec(variable.clone(), params.clone(), tied(body, rec), given.clone())
        }
        _ => return term.clone(),
    })
}

/// The channel and then the values, and the names whose scope it opens. `None` is τ.
type Sent = Option<(Vec<Name>, Vec<Name>)>;

/// The transitions of bπ, with a count of the names made and one of the messages taken.
#[derive(Default)]
struct Semantics {
    serial: u32,
    taken: u32,
}

impl Semantics {
    fn substituted(&mut self, term: &Term, variables: &[Name], values: &[Name]) -> Rc<Term> {
        distinct(term, &variables.iter().cloned().zip(values.iter().cloned()).collect::<Vec<_>>(), &mut self.serial)
    }

    fn unfolded(&mut self, rec: &Term) -> Rc<Term> {
        let Rec(_, params, body, given) = rec else { unreachable!() };
        tied(&self.substituted(body, params, given), rec)
    }

    /// Each way to take the message; none if the term discards it.
    fn inputs(&mut self, term: &Rc<Term>, message: &[Name]) -> Vec<Rc<Term>> {
        match &**term {
            Input(channel, bound, rest) if *channel == message[0] && bound.len() + 1 == message.len() => {
                self.taken += 1;
                vec![self.substituted(rest, bound, &message[1..])]
            }
            Choice(left, right) => [self.inputs(left, message), self.inputs(right, message)].concat(),
            Rec(..) => {
                let body = self.unfolded(term);
                self.inputs(&body, message)
            }
            Parallel(left, right) => {
                let (lefts, rights) = (self.after(left, message), self.after(right, message));
                lefts.iter().flat_map(|a| rights.iter().map(|b| Parallel(a.clone(), b.clone()).into())).collect()
            }
            New(name, body) => {
                self.inputs(body, message).into_iter().map(|next| New(name.clone(), next).into()).collect()
            }
            _ => Vec::new(),
        }
    }

    fn after(&mut self, term: &Rc<Term>, message: &[Name]) -> Vec<Rc<Term>> {
        Some(self.inputs(term, message)).filter(|ways| !ways.is_empty()).unwrap_or_else(|| vec![term.clone()])
    }

    fn steps(&mut self, term: &Rc<Term>) -> Vec<(Sent, Rc<Term>)> {
        match &**term {
            Silent(rest) => vec![(None, rest.clone())],
            Output(channel, sent, rest) => {
                vec![(Some(([std::slice::from_ref(channel), sent].concat(), Vec::new())), rest.clone())]
            }
            Choice(left, right) => [self.steps(left), self.steps(right)].concat(),
            Rec(..) => {
                let body = self.unfolded(term);
                self.steps(&body)
            }
            Parallel(left, right) => {
                let mut steps = Vec::new();
                for (sender, other) in [(left, right), (right, left)] {
                    for (sent, next) in self.steps(sender) {
                        let others =
                            sent.as_ref().map_or(vec![other.clone()], |(message, _)| self.after(other, message));
                        steps.extend(
                            others.into_iter().map(|other| (sent.clone(), Parallel(next.clone(), other).into())),
                        );
                    }
                }
                steps
            }
            New(name, body) => {
                let close = |body, name| Rc::new(New(name, body));
                let through = |(sent, next): (Sent, Rc<Term>)| match sent {
                    Some((message, opened)) if message[0] == *name => {
                        (None, close(opened.into_iter().fold(next, close), name.clone()))
                    }
                    Some((message, opened)) if message.contains(name) => {
                        (Some((message, [opened, vec![name.clone()]].concat())), next)
                    }
                    sent => (sent, close(next, name.clone())),
                };
                self.steps(body).into_iter().map(through).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Every step to the given depth, in an order that does not depend on how the term is arranged.
    fn tree(&mut self, term: &Rc<Term>, public: &[Name], depth: u32) -> String {
        let steps = if depth == 0 { Vec::new() } else { self.steps(term) };
        sorted(steps.into_iter().map(|(sent, next)| {
            let (label, public) = label(sent, public);
            label + &self.tree(&next, &public, depth - 1)
        }))
    }
}

fn sorted(branches: impl Iterator<Item = String>) -> String {
    let mut branches: Vec<_> = branches.collect();
    branches.sort();
    format!("({})", branches.join(" + "))
}

/// Private names are numbered in the order in which they became `public`.
fn label(sent: Sent, public: &[Name]) -> (String, Vec<Name>) {
    let (mut public, (message, opened)) = (public.to_vec(), sent.unwrap_or_default());
    let mut shown = |name: &Name| {
        if opened.contains(name) && !public.contains(name) {
            public.push(name.clone());
        }
        public.iter().position(|known| known == name).map_or(name.replace("tt_2", "tt"), |at| at.to_string())
    };
    let shown: Vec<_> = message.iter().map(&mut shown).collect();
    (format!("{shown:?}"), public)
}

fn encoded_tree<'a>(interpreter: &Interpreter<'a>, state: &State<'a>, public: &[Name], depth: u32) -> String {
    let steps = if depth == 0 { Vec::new() } else { interpreter.steps(state) };
    sorted(steps.into_iter().map(Result::unwrap).map(|(step, next)| {
        let sent = match step {
            Label::Silent => None,
            Label::Output { bound, message } => Some((
                message.values.iter().map(ToString::to_string).collect(),
                bound.into_iter().map(|name| abc_rt::Value::Name(name).to_string()).collect(),
            )),
        };
        let (label, public) = label(sent, public);
        label + &encoded_tree(interpreter, &next, &public, depth - 1)
    }))
}

#[test]
fn random_terms_and_their_encodings_match_step_for_step() {
    const DEPTH: u32 = 4;
    let (mut semantics, mut opening) = (Semantics::default(), 0);
    for seed in 0..400 {
        let term = system(&mut Rng::with_seed(seed), 2 + seed as u32 % 3);
        let (source, term) = (written(&term), semantics.substituted(&term, &[], &[]));
        let program = imported("term.bpi", &source);
        let compiled = compiled("term.abc", &program);
        let interpreter = Interpreter::new(&compiled).unwrap();
        let start = interpreter.initial(compiled.program.systems.ids().next().unwrap()).remove(0).unwrap();
        let expected = semantics.tree(&term, &[], DEPTH);
        assert_eq!(encoded_tree(&interpreter, &start, &[], DEPTH), expected, "{source}\n{program}");
        opening += u32::from(expected.contains("\"0\""));
    }
    assert!(semantics.taken > 1000 && opening > 10, "{} taken, {opening} open a scope", semantics.taken);
}

#[test]
fn an_imported_term_runs() {
    let folder = Folder::empty();
    folder.write("relay.bpi", "new k in (a<k>.k(x).done<x>) || (rec R<c>. c(r).r<v>.R<c>)<a>");
    folder.write("model.abc", folder.abcc(&["import", "relay.bpi"]).ok().stdout);
    assert_eq!(folder.abcc(&["check", "model.abc"]).ok().stderr, "");
    let ran = folder.run("--trace").ok();
    assert!((ran.stdout + &ran.stderr).contains("(done, v)"));
}

#[test]
fn mistakes_have_spans() {
    for (text, place, phrase) in [
        ("", "", "expected a process, found the end of the file"),
        ("a<b.nil", ".", "expected `,` or `>`"),
        ("(a<b> || nil", "(", "never closed"),
        ("a.nil", ".", "expected `(` or `<`"),
        ("a<b> | a(x)", "|", "write `||`"),
        ("a<B>", "B", "a name starts with a small letter"),
        ("tau.(a<> || b<>)", "a<> || b<>", "`||` cannot stand under a prefix"),
        ("a<> + new k in k<>", "new k in k<>", "`new` cannot stand under"),
        ("a(x, x)", "x", "bound twice"),
        ("tau.A", "A", "no `rec` around this binds `A`"),
        ("(rec A. tau + (rec B. A))", "A", "unguarded recursion"),
        ("(rec A<x>. x<>.A)<a>", "A", "takes 1 name, but is given 0"),
        (&"(".repeat(500), "(", "nest more than"),
        (&"tau.".repeat(5000), ".", "in a row"),
    ] {
        refused("term.bpi", text, place, phrase);
    }
    let folder = Folder::empty();
    folder.write("bad.bpi", "a<b>.\n  c<x");
    let ran = folder.abcc(&["import", "bad.bpi", "--message-format=short"]).exits(1).says(&["bad.bpi:2:6"]);
    assert_eq!(ran.stdout, "");
}
