//! `abcc graph`.

use abc_tests::Folder;

const MODEL: &str = r#"
process Serve = (tt)(from) with [n := n + 1] . (<n < 3> ("a\"<b>|&lt;`\\")@(id = from) | Serve);
component Server { n = 0 } : Serve;
system Main = Server {}
    || { id = 1 } : (1)@tt . (tt)(_);
"#;

fn graph(model: &str, format: &str) -> String {
    Folder::with_model(model).abcc(&["graph", "model.abc", "--format", format]).ok().stdout
}

fn assert_has_lines(text: &str, lines: &[&str]) {
    lines.iter().for_each(|wanted| assert!(text.lines().any(|line| line.trim() == *wanted), "no {wanted} in\n{text}"));
}

#[test]
fn dot_has_states_forks_and_escaped_labels() {
    let lines = [
        r#"label="Server"; color=gray; style=rounded;"#,
        r#"label="Anon1 (line 5)"; color=gray; style=rounded;"#,
        r#"k0s1 [label="Serve.2(from)", shape=box, style=rounded];"#,
        r#"k0s0 -> k0fork1 [label=" (tt)(from) \l with [n := n + 1] \l"];"#,
        r#"k0fork1 -> k0s0 [label=""];"#,
        r#"k0fork1 -> k0s1 [label=""];"#,
        r#"k0s1 -> k0end [label=" <n < 3> \l (\"a\\\"<b>|&amp;lt;`\\\\\")@(id = from) \l"];"#,
    ];
    assert_has_lines(&graph(MODEL, "dot"), &lines);
}

#[test]
fn mermaid_has_the_same() {
    let lines = [
        "flowchart TD",
        r#"subgraph kind0 ["Server"]"#,
        r#"k0s1("Serve.2(from)")"#,
        "k0fork1 --> k0s0",
        r##"k0s1 -->|"#60;n #60; 3#62;<br>(#34;a#92;#34;#60;b#62;#124;#38;lt#59;#96;#92;#92;#34;)@(id = from)"| k0end"##,
    ];
    assert_has_lines(&graph(MODEL, "mermaid"), &lines);
}

#[test]
fn a_long_label_is_wrapped_and_kept() {
    let sum = (100..130).map(|term| term.to_string()).collect::<Vec<_>>().join(" + ");
    let dot = graph(&format!("system Main = {{ a = 0 }} : ()@ff with [a := {sum}];"), "dot");
    let label = dot.lines().find(|line| line.contains("129]")).unwrap();
    assert!(label.split("\\l").skip(1).all(|line| line.len() < 60), "{label}");
}

#[test]
fn clocks_choices_births_and_exits_are_drawn() {
    let model = "process Live = after( 2 ) do [n := n + 1] . if n > 2 { exit } else if n > 1 { spawn Cell {} . Live }
            + rate(0.5) (n)@one(tt) . Live + <n = 0> spawn Cell { n = 1 } with [n := 5] + (tt)(_) . Live;
        component Cell { n = 0 } : Live;";
    let lines = [
        r#"k0s0 -> k0if2 [label=" after( 2 ) \l do [n := n + 1] \l"];"#,
        r#"k0if2 [label="if", shape=diamond];"#,
        r#"k0if2 -> k0exit [label=" n > 2 \l"];"#,
        r#"k0if2 -> k0s0 [label=" n > 1 \l spawn Cell {} \l"];"#,
        r#"k0if2 -> k0end [label=" else \l"];"#,
        r#"k0s0 -> k0s0 [label=" rate(0.5) \l (n)@one(tt) \l"];"#,
        r#"k0s0 -> k0end [label=" <n = 0> \l spawn Cell { n = 1 } \l with [n := 5] \l"];"#,
    ];
    assert_has_lines(&graph(model, "dot"), &lines);
    assert_has_lines(&graph(model, "mermaid"), &[r#"k0if2{"if"}"#, r#"k0exit((("exit")))"#]);
}
