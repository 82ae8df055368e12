//! Each independent error in a dialect is reported, and nothing that follows from it.

use abc_tests::root;
use abcc::source::{Source, Span};

const TERM: &str =
    "new k in (a<k>.k(x).done<x> || tau.b<> + c(y, z).y<z>) || (rec R<c>. c(r).r<v>.R<c> + tau)<a> || d(x).nil";

fn errors(name: &str, text: &str) -> Vec<Span> {
    let mut diagnostics = Vec::new();
    abcc::notation::parse(&Source::new(name, text), &mut diagnostics);
    diagnostics.iter().filter(|each| each.code.is_error()).map(|error| error.span).collect()
}

/// `marked` has `⟦ ⟧` round the place of each error.
#[track_caller]
fn reports(name: &str, marked: &str) {
    let mut text = marked.replace(['⟦', '⟧'], "");
    for span in errors(name, &text).into_iter().rev() {
        text.insert(span.end as usize, '⟧');
        text.insert(span.start as usize, '⟦');
    }
    assert!(text == marked, "the errors were:\n{text}");
}

#[test]
fn each_part_of_an_abel_model_gets_its_errors() {
    reports(
        "model.abc",
        "component A
            attributes: a, ⟦,⟧ b
            observables: a, ⟦1⟧
            behaviour: let {
                P := (1 +⟦)⟧@(tt).[a ⟦=⟧ 1]P + (tt)(x, ⟦2⟧).((x)@(a = ⟦)⟧.nil | P) + <a ⟦?⟧ b + a>P
                Q(x) := ⟦(⟧(x)@(tt).Q(x)
                R := (⟦'⟧r)@(tt).[a := 1, b := 2]R
                S ⟦=⟧ nil
                T ⟦=⟧ nil
                U := P ⟦|^⟧3 P
                V := ()@(ff).[a := 1 ⟦b⟧ := 2]V
                W := set(a, 1)⟦)⟧.W +
                X := nil +
                ⟦Y⟧ := nil
            }
            init P | ⟦+⟧ Q
        end
        component B attributes: a behaviour: let { P := nil ⟦init⟧ P end
        component C attributes: a behaviour: init nil
        ⟦component⟧ D attributes: a behaviour: let { P := nil } ⟦end⟧
        I : A (a ⟦1⟧)
        J : A ⟦(⟧a -> 1
        K : A (a -> ⟦,⟧ b -> 2)
        SYS ::= I || ⟦||⟧ J",
    );
    reports("model.abc", "component A attributes: a behaviour: let { P := ⟦1⟧ Q := nil ⟦/*⟧ } init P end");
    reports("model.abc", "component A attributes: a behaviour: let { P := ⟦1⟧ Q := nil } init P⟦⟧");
}

#[test]
fn each_part_of_a_term_gets_its_errors() {
    for marked in [
        "a⟦.⟧nil || b<⟦1⟧>.c(x ⟦y⟧).nil + d⟦!⟧x || e<x⟦⟧",
        "a⟦(⟧x.nil || b<⟦B⟧> || c⟦(⟧y || ⟦'⟧d<x>",
        "new k in a<k> || k(x)⟦)⟧ || b(y)⟦)⟧ || c⟦.⟧nil",
        "new k in (k<x ⟦+⟧ y>.nil ⟦|⟧ k(x⟦.⟧y).k<⟦,⟧>) || (rec A<x> ⟦x⟧<>.A<⟦1⟧>)<a>",
        "a⟦.⟧nil || ⟦(⟧b<> || c(x.nil)",
    ] {
        reports("term.bpi", marked);
    }
}

#[test]
fn one_slip_gives_one_error() {
    let model = |name| std::fs::read_to_string(root().join(format!("tests/abel/{name}.abc"))).unwrap();
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(0), 0);
    for (name, text) in [("model.abc", model("election")), ("model.abc", model("commit")), ("term.bpi", TERM.into())] {
        let marks: Vec<_> = text.match_indices(|mark| "()[]{}<>.,+|=@'".contains(mark)).collect();
        for _ in 0..40 {
            let [(at, _), (_, stray)] = [(); 2].map(|()| *rng.choice(&marks).unwrap());
            let damaged = [&text[..at], if rng.bool() { stray } else { "" }, &text[at..]].concat();
            let damaged = if damaged == text { [&text[..at], &text[at + 1..]].concat() } else { damaged };
            let count = errors(name, &damaged).len();
            assert!(count <= 1, "{count} errors in:\n{damaged}");
            refused += count;
        }
    }
    assert!(refused > 90, "{refused}");
}

#[test]
fn the_search_for_errors_goes_on_to_the_end() {
    let definitions = "P := (1 +)@(tt).[a = 1]P\nQ := (\n".repeat(400);
    let model = format!("component A attributes: a behaviour: let {{ {definitions} }} init P end");
    assert_eq!(errors("model.abc", &model).len(), 1200);
    assert_eq!(errors("term.bpi", &["a<1>.b<2> || c(x"; 400].join(" || ")).len(), 1200);
}

/// At these sizes, quadratic work would take minutes.
#[test]
fn long_runs_of_one_mistake_do_not_hang() {
    assert_eq!(errors("term.bpi", &"\\'\\\"".repeat(50_000)).len(), 1);
    assert_eq!(errors("term.bpi", &format!("a({})", ["x"; 30_000].join(","))).len(), 29_999);
}
