//! Logins and TLS. Every secret here has the word `hush` in it, or is a key made for the test.

use crate::nodes::{CHATTER, Program, assert_one_conversation, results};
use crate::server::Server;
use abc_tests::{Folder, Ran};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use nkeys::KeyPair;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicU32, Ordering};

#[track_caller]
fn admitted(program: &Program, url: &str, flags: &str) {
    static RUNS: AtomicU32 = AtomicU32::new(0);
    let (run, flags) = (format!("run{}", RUNS.fetch_add(1, Ordering::Relaxed)), format!("--set rounds=2 {flags}"));
    assert_one_conversation(&results(program.nodes(url, &run, 2, &flags)), 2);
}

#[track_caller]
fn refused(program: &Program, url: &str, flags: &str, phrase: &str) -> Ran {
    let ran = program.node(url, "refused", "1/2", flags).finish().exits(2).says(&[phrase]);
    assert!(!ran.stderr.contains("hush") && ran.stdout.is_empty(), "{}", ran.stderr);
    ran
}

#[test]
fn passwords_and_tokens() {
    let mut server = Server::with(r#"authorization { user: ann, password: "hush/@:#" }"#);
    let url = |login: &str, server: &Server| format!("nats://{login}@127.0.0.1:{}", server.port);
    admitted(&CHATTER, &url("ann:hush/@:#", &server), "");
    admitted(&CHATTER, &url("ann:hush%2F%40%3A%23", &server), "");
    admitted(&CHATTER.with("NATS_USER", "ann").with("NATS_PASSWORD", "hush/@:#"), &server.url(), "");
    refused(&CHATTER, &url("ann:hush", &server), "", "refuses the login");
    refused(&CHATTER, &server.url(), "", "refuses the login");
    refused(&CHATTER, "nats://ann:hush", "", "URL is not valid");
    refused(&CHATTER, &server.url(), &url("ann:hush", &server), "unexpected argument");
    refused(&CHATTER, &server.url(), "--seed ann:hush@127.0.0.1", "invalid value");
    refused(&CHATTER, &server.url(), &format!("--run-name {}", url("ann:hush", &server)), "the run's name");
    let waiting = CHATTER.node(&url("ann:hush/@:#", &server), "lost", "1/2", "--nats-patience 0");
    waiting.wait_until_it_says("waiting for node 2");
    server.stop("TERM");
    assert!(!waiting.finish().exits(2).says(&["lost the NATS server"]).stderr.contains("hush"));
    refused(&CHATTER, &url("ann:hush", &server), "", "cannot reach");

    let server = Server::with("authorization { token: hush }");
    admitted(&CHATTER, &url("hush", &server), "");
    admitted(&CHATTER.with("NATS_TOKEN", "hush"), &server.url(), "");
    refused(&CHATTER, &url("hushed", &server), "", "refuses the login");
}

#[test]
fn a_user_needs_only_the_documented_subjects() {
    let user = |name, publish| {
        format!(
            r#"{{ user: {name}, password: hush, permissions: {{ publish: [{publish}], subscribe: ["abc.>", "_INBOX.>"] }} }}"#
        )
    };
    let users = [user("ann", r#""abc.>", "$JS.API.>", "_INBOX.>""#), user("bob", r#""abc.*.node.*", "$JS.API.>""#)];
    let server = Server::with(&format!("authorization {{ users: [{}] }}", users.join(", ")));
    admitted(&CHATTER, &format!("ann:hush@127.0.0.1:{}", server.port), "");
    refused(&CHATTER, &format!("bob:hush@127.0.0.1:{}", server.port), "", "denies this user");
}

#[test]
fn an_nkey_seed() {
    let (known, unknown, folder) = (KeyPair::new_user(), KeyPair::new_user(), Folder::empty());
    let server = Server::with(&format!("authorization {{ users: [{{ nkey: {} }}] }}", known.public_key()));
    let flag = |contents: &str| {
        folder.write("user.nk", contents);
        format!("--nats-creds {}", folder.path("user.nk").display())
    };
    admitted(&CHATTER, &server.url(), &flag(&format!("\u{feff}{} \r\n", known.seed().unwrap())));
    let seed = unknown.seed().unwrap();
    assert!(!refused(&CHATTER, &server.url(), &flag(&seed), "refuses the login").stderr.contains(&seed));
    refused(&CHATTER, &server.url(), &flag("SUhush"), "the NKey seed is not valid");
    refused(&CHATTER, &server.url(), &flag("hush"), "neither a NATS credentials file nor an NKey seed");
    refused(&CHATTER, &server.url(), "--nats-creds SUhush", "cannot read the credentials file");
}

fn jwt(issuer: &KeyPair, subject: &KeyPair, nats: Value) -> String {
    let claims =
        json!({ "jti": "test", "iat": 1, "iss": issuer.public_key(), "sub": subject.public_key(), "nats": nats });
    let parts = [json!({ "typ": "JWT", "alg": "ed25519-nkey" }), claims];
    let signed = parts.map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    format!("{signed}.{}", BASE64_URL_SAFE_NO_PAD.encode(issuer.sign(signed.as_bytes()).unwrap()))
}

#[test]
fn a_credentials_file() {
    let (operator, user, folder) = (KeyPair::new_operator(), KeyPair::new_user(), Folder::empty());
    let (system, account) = (KeyPair::new_account(), KeyPair::new_account());
    let preload = |account: &KeyPair, storage: i32| {
        let limits = json!({
            "subs": -1, "data": -1, "payload": -1, "conn": -1, "imports": -1, "exports": -1, "wildcards": true,
            "mem_storage": storage, "disk_storage": storage, "streams": storage, "consumer": storage,
        });
        let claims = json!({ "type": "account", "version": 2, "limits": limits });
        format!("{}: \"{}\"\n", account.public_key(), jwt(&operator, account, claims))
    };
    let server = Server::with(&format!(
        "operator: \"{}\"\nsystem_account: {}\nresolver: MEMORY\nresolver_preload {{\n{}{}}}",
        jwt(&operator, &operator, json!({ "type": "operator", "version": 2 })),
        system.public_key(),
        preload(&system, 0),
        preload(&account, -1),
    ));
    let token = jwt(&account, &user, json!({ "type": "user", "version": 2, "subs": -1, "data": -1, "payload": -1 }));
    let block = |name: &str, body: &str| format!("-----BEGIN {name}-----\r\n{body}\r\n------END {name}------\r\n\r\n");
    folder.write("user.creds", block("NATS USER JWT", &token) + &block("USER NKEY SEED", &user.seed().unwrap()));
    let path = folder.path("user.creds");
    // nats-server 2.9.10 can lose a stream that is made while an account's first connections race to load it.
    CHATTER
        .start(&format!("--nats {} --run-name none --remove-run --nats-creds {}", server.url(), path.display()))
        .finish()
        .ok();
    admitted(&CHATTER, &server.url(), &format!("--nats-creds {}", path.display()));
    admitted(&CHATTER.with("NATS_CREDS", path.display()), &server.url(), "");
    refused(&CHATTER, &server.url(), "", "refuses the login");
}

#[test]
fn tls() {
    let keys = Folder::empty();
    let path = |name: &str| keys.path(name).display().to_string();
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    for (name, more) in [("ca", ""), ("stranger", ""), ("server", signed), ("client", signed)] {
        let key = format!("-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key");
        let args = format!("req -x509 -days 2 -subj /CN={name} {key} -out {name}.pem {more}");
        Ran::of(std::process::Command::new("openssl").current_dir(keys.path("")).args(args.split_whitespace())).ok();
    }
    let server = |verify: bool| {
        let [certificate, key, authority] = ["server.pem", "server.key", "ca.pem"].map(path);
        Server::with(&format!(
            "tls {{ cert_file: {certificate:?}, key_file: {key:?}, ca_file: {authority:?}, verify: {verify} }}"
        ))
    };
    let (open, strict, plain) = (server(false), server(true), Server::start());
    let (tls, trust) =
        (|server: &Server| server.url().replace("nats:", "tls:"), |name| format!("--nats-ca {}", path(name)));
    let with_certificate =
        format!("{} --nats-cert {} --nats-key {}", trust("ca.pem"), path("client.pem"), path("client.key"));
    admitted(&CHATTER, &tls(&open), &trust("ca.pem"));
    admitted(&CHATTER.with("SSL_CERT_FILE", path("ca.pem")), &open.url(), "");
    admitted(&CHATTER, &strict.url(), &with_certificate);
    refused(&CHATTER, &tls(&open), &trust("stranger.pem"), "unknown authority");
    refused(&CHATTER, &tls(&strict), &trust("ca.pem"), "it wants a client certificate");
    refused(&CHATTER, &tls(&plain), &trust("ca.pem"), "the server does not offer it");
    refused(&CHATTER, &tls(&strict), &with_certificate.replace("client.key", "ca.key"), "does not fit");
    refused(&CHATTER, &tls(&open), &trust("ca.key"), "ca.key holds no certificate");
}
