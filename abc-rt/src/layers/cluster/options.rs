use super::address::{Address, Login};
use super::trouble;
use crate::Error;
use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// A named run on a NATS server, which nodes join with [`Builder::join`](crate::Builder::join).
///
/// Nothing is checked or contacted until then. `Debug` shows no secret.
#[derive(Clone)]
#[must_use]
pub struct Cluster {
    pub(super) url: String,
    pub(super) run: String,
    pub(super) login: Option<Login>,
    pub(super) credentials: Option<PathBuf>,
    pub(super) roots: Option<PathBuf>,
    pub(super) certificate: Option<(PathBuf, PathBuf)>,
    pub(super) patience: Duration,
    pub(super) notify: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Cluster {
    /// `url` is `nats://HOST:PORT`, or `tls://HOST:PORT` to insist on TLS. `USER:PASSWORD@` or `TOKEN@`
    /// may stand before the host. `run_name` has up to 64 ASCII letters, digits, `-` and `_`.
    pub fn new(url: impl Into<String>, run_name: impl Into<String>) -> Self {
        Self {
            url: url.into(),
            run: run_name.into(),
            login: None,
            credentials: None,
            roots: None,
            certificate: None,
            patience: Duration::from_secs(60),
            notify: Arc::new(|notice| _ = writeln!(std::io::stderr(), "{notice}")),
        }
    }

    /// Logs in as a user, unless the URL has a login.
    pub fn user(self, name: impl Into<String>, password: impl Into<String>) -> Self {
        Self { login: Some(Login::User { name: name.into(), password: password.into() }), ..self }
    }

    /// Logs in with a token, unless the URL has a login.
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { login: Some(Login::Token(token.into())), ..self }
    }

    /// Logs in with a NATS `.creds` file, or a file that holds an NKey seed.
    pub fn credentials(self, file: impl Into<PathBuf>) -> Self {
        Self { credentials: Some(file.into()), ..self }
    }

    /// Insists on TLS, and trusts the authorities in this PEM file in place of the machine's.
    pub fn root_certificates(self, file: impl Into<PathBuf>) -> Self {
        Self { roots: Some(file.into()), ..self }
    }

    /// Insists on TLS, and shows the server a certificate. Both are PEM files.
    pub fn client_certificate(self, certificate: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self { certificate: Some((certificate.into(), key.into())), ..self }
    }

    /// Sets how long a node waits for a server that it has lost. The default is a minute.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Takes the lines that otherwise go to standard error, such as that a node is missing.
    pub fn on_notice(self, notify: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { notify: Arc::new(notify), ..self }
    }

    /// The name becomes part of a stream's and of a subject's.
    pub(super) fn check_name(&self) -> Result<(), Error> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        if (1..=64).contains(&self.run.len()) && self.run.chars().all(allowed) {
            return Ok(());
        }
        Err(trouble("the run's name must have from 1 to 64 ASCII letters, digits, `-` and `_`"))
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = Address::parse(&self.url).ok();
        let server = address.as_ref().map(|address| address.server.as_url_str());
        f.debug_struct("Cluster").field("server", &server).field("run_name", &self.run).finish_non_exhaustive()
    }
}
