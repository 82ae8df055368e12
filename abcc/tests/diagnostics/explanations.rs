use crate::{check, codes};
use abcc::diagnostic::Code;
use abcc::source::Source;

fn example(code: Code, fence: &str) -> &'static str {
    let (_, rest) = code.explanation().split_once(fence).unwrap_or_else(|| panic!("{} has no {fence}", code.id()));
    rest.split_once("```").unwrap().0
}

fn failing(code: Code, annotation: &str) -> Vec<&'static str> {
    let text = format!("{annotation}{}", example(code, "```abc fails\n"));
    // The examples are in Latin-1 where that is their point.
    let guess = text.find('é').map(|at| abc_rt::decode::Guess { encoding: "Windows-1252".into(), offsets: vec![at] });
    abcc::with_deep_stack(|| {
        let compiled = abcc::compile(Source { guess, ..Source::new("model.abc", text) }, &Default::default());
        let mut raised = codes(&compiled.diagnostics);
        raised.extend(abcc::generate::extern_items(&compiled).first().map(|_| Code::Extern.id()));
        raised.dedup();
        raised
    })
}

#[test]
fn each_failing_example_raises_its_code_alone() {
    for &code in Code::ALL {
        assert_eq!(failing(code, ""), [code.id()]);
    }
}

#[test]
fn each_corrected_example_raises_nothing() {
    for &code in Code::ALL {
        assert_eq!(codes(&check(example(code, "```abc\n"))), [""; 0], "{}", code.id());
    }
}

#[test]
fn each_warning_names_the_lint_that_silences_it() {
    for (code, lint) in Code::ALL.iter().filter_map(|&code| Some((code, code.lint()?))) {
        assert!(code.explanation().contains(&format!("#[allow({lint})]")), "{lint}");
        assert_eq!(failing(code, &format!("#![allow({lint})]\n")), [""; 0]);
    }
}
