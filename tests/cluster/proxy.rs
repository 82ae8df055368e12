//! A relay between nodes and the server, which can fail as a network does.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Faults {
    sockets: Mutex<Vec<TcpStream>>,
    /// The next bytes that have this text are lost, and their connection closes.
    fatal_text: Mutex<Option<&'static str>>,
    lost: AtomicU32,
    /// Connections from before the latest silence pass nothing on.
    silences: AtomicU32,
}

pub struct Proxy {
    port: u16,
    faults: Arc<Faults>,
}

/// Where the server says that it has stored an entry.
pub const ACKNOWLEDGEMENT: &str = "\n{\"stream\":\"abc_";

fn relay(mut from: TcpStream, mut to: TcpStream, faults: Arc<Faults>) {
    let (mut buffer, silences) = (vec![0; 1 << 16], faults.silences.load(SeqCst));
    _ = to.set_nodelay(true);
    std::thread::spawn(move || {
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let bytes = &buffer[..length];
            if faults
                .fatal_text
                .lock()
                .unwrap()
                .take_if(|text| String::from_utf8_lossy(bytes).contains(*text))
                .is_some()
            {
                faults.lost.fetch_add(1, SeqCst);
                break;
            } else if faults.silences.load(SeqCst) == silences && to.write_all(bytes).is_err() {
                break;
            }
        }
        _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
    });
}

impl Proxy {
    pub fn to(server: u16) -> Self {
        let (listener, faults) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Faults>::default());
        let proxy = Self { port: listener.local_addr().unwrap().port(), faults: faults.clone() };
        std::thread::spawn(move || {
            for node in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", server)) else { continue };
                faults.sockets.lock().unwrap().push(node.try_clone().unwrap());
                relay(node.try_clone().unwrap(), server.try_clone().unwrap(), faults.clone());
                relay(server, node, faults.clone());
            }
        });
        proxy
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// Closes each connection for which `chosen` says so.
    pub fn drop_connections(&self, mut chosen: impl FnMut() -> bool) {
        self.faults.sockets.lock().unwrap().retain(|socket| !chosen() || socket.shutdown(Shutdown::Both).is_err());
    }

    /// The next message with this text is lost, and its connection closes.
    pub fn lose(&self, text: &'static str) {
        *self.faults.fatal_text.lock().unwrap() = Some(text);
    }

    pub fn messages_lost(&self) -> u32 {
        self.faults.lost.load(SeqCst)
    }

    /// The present connections stay open, and carry nothing more.
    pub fn fall_silent(&self) {
        self.faults.silences.fetch_add(1, SeqCst);
    }
}
