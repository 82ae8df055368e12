//! A `nats-server`, and direct access to the streams on it.

use crate::eventually;
use abc_tests::Folder;
use async_nats::jetstream::{self, Context, stream::Config};
use std::process::{Child, Command, Stdio};
use tokio::runtime::Runtime;

pub struct Server {
    pub folder: Folder,
    pub port: u16,
    process: Child,
}

/// Port 0 lets the server pick one.
fn launch(folder: &Folder, port: u16) -> (Child, u16) {
    folder.write("log", "");
    let port = if port == 0 { "-1".to_owned() } else { port.to_string() };
    // Debian puts it in a folder that is not on an ordinary user's path.
    let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
    let mut command = Command::new("nats-server");
    command.env("PATH", path).current_dir(folder.path("")).stdin(Stdio::null());
    command.args(["-c", "server.conf", "-a", "127.0.0.1", "-p", &port, "-l", "log"]);
    let mut process = command.spawn().expect("these tests need `nats-server`");
    let port = eventually("the server", || {
        let log = folder.read("log");
        assert!(process.try_wait().unwrap().is_none(), "the server has stopped:\n{log}");
        let (_, rest) =
            log.split_once("client connections on 127.0.0.1:").filter(|_| log.contains("Server is ready"))?;
        rest.lines().next()?.parse().ok()
    });
    (process, port)
}

impl Server {
    pub fn start() -> Self {
        Self::with("")
    }

    /// With more lines of configuration.
    pub fn with(settings: &str) -> Self {
        Self::in_folder(Folder::empty(), &format!("jetstream {{ store_dir: store }}\n{settings}"))
    }

    pub fn in_folder(folder: Folder, configuration: &str) -> Self {
        folder.write("server.conf", configuration);
        let (process, port) = launch(&folder, 0);
        Self { folder, port, process }
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// `signal` is `KILL` or `TERM`.
    pub fn stop(&mut self, signal: &str) {
        crate::nodes::signal(&self.process, signal);
        self.process.wait().unwrap();
    }

    pub fn resume(&mut self) {
        self.process = launch(&self.folder, self.port).0;
    }

    pub fn streams(&self) -> Streams {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let jetstream = runtime.block_on(async { jetstream::new(async_nats::connect(self.url()).await.unwrap()) });
        Streams { jetstream, runtime }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub struct Streams {
    jetstream: Context,
    runtime: Runtime,
}

impl Streams {
    /// `None` if the run has no stream.
    pub fn length(&self, run: &str) -> Option<u64> {
        let stream = self.runtime.block_on(self.jetstream.get_stream(format!("abc_{run}")));
        Some(stream.ok()?.cached_info().state.last_sequence)
    }

    pub fn wait_for(&self, run: &str, entries: u64) {
        eventually("the log to grow", || self.length(run).filter(|&length| length >= entries));
    }

    pub fn entries(&self, run: &str) -> Vec<Vec<u8>> {
        self.messages(run).into_iter().map(|message| message.payload.to_vec()).collect()
    }

    pub fn messages(&self, run: &str) -> Vec<jetstream::message::StreamMessage> {
        self.runtime.block_on(async {
            let (stream, mut entries) = (self.jetstream.get_stream(format!("abc_{run}")).await.unwrap(), Vec::new());
            for sequence in 1..=stream.cached_info().state.last_sequence {
                entries.push(stream.get_raw_message(sequence).await.unwrap());
            }
            entries
        })
    }

    pub fn create(&self, run: &str, config: Config) {
        let subjects = if config.subjects.is_empty() { vec![format!("abc.{run}.log")] } else { config.subjects };
        let config = Config { name: format!("abc_{run}"), subjects, ..config };
        self.runtime.block_on(self.jetstream.create_stream(config)).unwrap();
    }

    pub fn append(&self, run: &str, entry: &[u8]) {
        let publish = async { self.jetstream.publish(format!("abc.{run}.log"), entry.to_vec().into()).await?.await };
        self.runtime.block_on(publish).unwrap();
    }

    /// Puts these entries in place of the run's log.
    pub fn replace(&self, run: &str, entries: &[Vec<u8>]) {
        self.delete(run);
        self.create(run, Config::default());
        entries.iter().for_each(|entry| self.append(run, entry));
    }

    pub fn delete(&self, run: &str) {
        _ = self.runtime.block_on(self.jetstream.delete_stream(format!("abc_{run}")));
    }

    pub fn delete_entry(&self, run: &str, sequence: u64) {
        let stream = self.runtime.block_on(self.jetstream.get_stream(format!("abc_{run}"))).unwrap();
        assert!(self.runtime.block_on(stream.delete_message(sequence)).unwrap());
    }
}
