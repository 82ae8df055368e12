//! A connection to the server, for code that blocks.

use super::address::{Address, Login};
use super::{Cluster, trouble};
use crate::Error;
use async_nats::connection::State;
use async_nats::jetstream::{self, Context};
use async_nats::{Client, ConnectError, ConnectErrorKind, ConnectOptions, Event, ServerError};
use futures_util::future::{Either, join, select};
use std::io::Read;
use std::path::Path;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use tokio::runtime::{Handle, Runtime};
use tokio::sync::Notify;

/// How long a server that is starting has to open its port, and how long any has to answer.
const FIRST_CONTACT: Duration = Duration::from_secs(3);
pub const ANSWER: Duration = Duration::from_secs(5);
pub const RETRY: Duration = Duration::from_millis(100);

#[derive(Default)]
struct News {
    connected: AtomicBool,
    disconnected: Notify,
    forbidden: OnceLock<String>,
}

/// It runs on the caller's thread, during [`Self::wait`], which saves two thread switches a message.
pub struct Connection {
    pub client: Client,
    pub jetstream: Context,
    /// The URL without its secrets.
    pub server: String,
    news: Arc<News>,
    runtime: Background,
}

/// Dropping a runtime in the plain way panics inside a host's own.
struct Background(Option<Runtime>);

impl Drop for Background {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

impl Background {
    /// Tokio lets no thread drive two runtimes, so a host's own thread hands the wait to another.
    fn wait<T: Send>(&self, work: impl Future<Output = T> + Send) -> T {
        let runtime = self.0.as_ref().expect("only `drop` takes it");
        if Handle::try_current().is_err() {
            return runtime.block_on(work);
        }
        let result = std::thread::scope(|scope| scope.spawn(|| runtime.block_on(work)).join());
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Connection {
    pub fn open(cluster: &Cluster) -> Result<Self, Error> {
        cluster.check_name()?;
        let Address { server: address, login } = Address::parse(&cluster.url)?;
        let (server, news) = (address.as_url_str().to_owned(), Arc::<News>::default());
        let options = listening(options(cluster, login)?, news.clone());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = Background(Some(runtime.map_err(|error| trouble(format!("cannot use the network: {error}")))?));
        let began = Instant::now();
        loop {
            match runtime.wait(options.clone().connect(address.clone())) {
                Ok(client) => {
                    let mut jetstream = runtime.wait(async { jetstream::new(client.clone()) });
                    // Longer than `ask` waits.
                    jetstream.set_timeout(ANSWER + RETRY);
                    return Ok(Self { client, jetstream, server, news, runtime });
                }
                Err(error) if error.kind() == ConnectErrorKind::Io && began.elapsed() < FIRST_CONTACT => {
                    std::thread::sleep(RETRY);
                }
                Err(error) => return Err(trouble(explain(&error, &server))),
            }
        }
    }

    pub fn wait<T: Send>(&self, work: impl Future<Output = T> + Send) -> T {
        self.runtime.wait(work)
    }

    /// `None` if `work` takes longer than `limit`.
    pub fn within<T: Send>(&self, limit: Duration, work: impl Future<Output = T> + Send) -> Option<T> {
        self.wait(async { tokio::time::timeout(limit, work).await.ok() })
    }

    /// `None` if the connection is down, drops, or has died without a word. It is then being made anew.
    pub fn ask<T: Send>(&self, request: impl Future<Output = T> + Send) -> Option<T> {
        if self.client.connection_state() != State::Connected {
            return None;
        }
        self.wait(async {
            let (request, mut dropped) =
                (pin!(tokio::time::timeout(ANSWER, request)), pin!(self.news.disconnected.notified()));
            match select(request, &mut dropped).await {
                Either::Left((Ok(answer), _)) => Some(answer),
                Either::Left((Err(_), _)) => {
                    // A request that came before the old connection had closed would be lost with it.
                    _ = tokio::time::timeout(ANSWER, join(self.client.force_reconnect(), dropped)).await;
                    None
                }
                Either::Right(_) => None,
            }
        })
    }

    /// Unlike a sleep, this keeps the connection going.
    pub fn pause(&self, length: Duration) {
        self.within(length, std::future::pending::<()>());
    }

    /// A request that is denied only times out, so a denial is the better explanation.
    pub fn unusable(&self, cause: &dyn std::fmt::Display) -> Error {
        let problem = || trouble(format!("cannot use JetStream at {}: {cause}", self.server));
        self.check_permissions().err().unwrap_or_else(problem)
    }

    /// Whether the connection was made anew since the last call, so that messages may have been lost.
    pub fn has_reconnected(&self) -> bool {
        self.news.connected.swap(false, Ordering::Relaxed)
    }

    /// Fails if the server has denied this user a subject.
    pub fn check_permissions(&self) -> Result<(), Error> {
        let Some(denial) = self.news.forbidden.get() else { return Ok(()) };
        Err(trouble(format!("the NATS server at {} denies this user: {denial}", self.server)))
    }
}

fn listening(options: ConnectOptions, news: Arc<News>) -> ConnectOptions {
    options.event_callback(move |event| {
        match event {
            Event::Connected => news.connected.store(true, Ordering::Relaxed),
            Event::Disconnected => news.disconnected.notify_waiters(),
            Event::ServerError(ServerError::Other(text)) if text.to_lowercase().contains("permissions violation") => {
                _ = news.forbidden.set(text);
            }
            _ => {}
        }
        async {}
    })
}

fn options(cluster: &Cluster, login: Option<Login>) -> Result<ConnectOptions, Error> {
    let mut options = ConnectOptions::new()
        .name(format!("abc run {}", cluster.run))
        .connection_timeout(ANSWER)
        .request_timeout(Some(ANSWER))
        .ping_interval(2 * ANSWER)
        .reconnect_delay_callback(|attempts| if attempts > 1 { RETRY } else { Duration::ZERO });
    options = match login.or_else(|| cluster.login.clone()) {
        Some(Login::Token(token)) => options.token(token),
        Some(Login::User { name, password }) => options.user_and_password(name, password),
        None => options,
    };
    if let Some(path) = &cluster.credentials {
        options = with_credentials(options, path)?;
    }
    if let Some(path) = &cluster.roots {
        options = options.add_root_certificates(pem(path, "CERTIFICATE", "authorities'")?.into());
    }
    if let Some((certificate, key)) = &cluster.certificate {
        options = options.add_client_certificate(
            pem(certificate, "CERTIFICATE", "client certificate")?.into(),
            pem(key, "PRIVATE KEY", "private key")?.into(),
        );
    }
    Ok(options)
}

/// The file is called `sort` until it has been read, since `path` may be a secret that was given in its place.
fn read(path: &Path, sort: &str) -> Result<String, Error> {
    const LIMIT: u64 = 16 << 20;
    let mut bytes = Vec::new();
    std::fs::File::open(path).and_then(|file| file.take(LIMIT).read_to_end(&mut bytes)).map_err(|error| {
        trouble(format!("cannot read the {sort} file: {error}\nhelp: give the path of a file, and not what is in it"))
    })?;
    let decoded = crate::decode::decode(&bytes, None)
        .map_err(|cause| trouble(format!("cannot read {}: {cause}", path.display())))?;
    Ok(decoded.text)
}

/// The client's own errors about these files do not name them.
fn pem<'a>(path: &'a Path, label: &str, sort: &str) -> Result<&'a Path, Error> {
    if read(path, sort)?.contains(&format!("{label}-----")) {
        return Ok(path);
    }
    Err(trouble(format!("{} holds no {} in PEM form", path.display(), label.to_lowercase())))
}

fn with_credentials(options: ConnectOptions, path: &Path) -> Result<ConnectOptions, Error> {
    let text = read(path, "credentials")?;
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    if !text.contains("JWT--")
        && let Some(seed) = lines.iter().find(|line| line.starts_with("SU"))
    {
        return Ok(options.nkey((*seed).to_owned()));
    }
    // The cause is left out, since it could quote the file.
    let neither = |_| trouble(format!("{} is neither a NATS credentials file nor an NKey seed", path.display()));
    options.credentials(&(lines.join("\n") + "\n")).map_err(neither)
}

fn explain(error: &ConnectError, server: &str) -> String {
    let cause = std::error::Error::source(error).map_or_else(|| error.to_string(), ToString::to_string);
    let about_tls = ["certificate", "TLS", "alert"].iter().any(|word| cause.contains(word));
    match error.kind() {
        ConnectErrorKind::AuthorizationViolation => {
            format!("the NATS server at {server} refuses the login: the credentials are missing or wrong")
        }
        ConnectErrorKind::Authentication => format!("cannot log in at {server}: the NKey seed is not valid"),
        kind if kind == ConnectErrorKind::Tls || about_tls => {
            format!("cannot set up TLS with {server}: {}", explain_tls(&cause))
        }
        _ => format!("cannot reach the NATS server at {server}: {cause}"),
    }
}

fn explain_tls(cause: &str) -> &str {
    const KNOWN: [(&str, &str); 5] = [
        ("does not offer it", "the server does not offer it"),
        ("UnknownIssuer", "its certificate is from an unknown authority; give that with `--nats-ca`"),
        (
            "BadCertificate",
            "it wants a client certificate that it trusts; give one with `--nats-cert` and `--nats-key`",
        ),
        ("CertificateRequired", "it wants a client certificate; give one with `--nats-cert` and `--nats-key`"),
        ("could not add certificate or key", "the private key does not fit the client certificate"),
    ];
    KNOWN.iter().find(|(sign, _)| cause.contains(sign)).map_or(cause, |(_, words)| words)
}
