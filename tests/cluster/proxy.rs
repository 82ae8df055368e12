//! A relay between nodes and the server, which can fail as a network does.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Faults {
    sockets: Mutex<Vec<TcpStream>>,
    lose_acknowledgement: AtomicBool,
    lost: AtomicU32,
}

pub struct Proxy {
    port: u16,
    faults: Arc<Faults>,
}

/// Where the server says that it has stored an entry.
fn has_acknowledgement(bytes: &[u8]) -> bool {
    String::from_utf8_lossy(bytes).lines().any(|line| line.starts_with(r#"{"stream":"abc_"#))
}

fn relay(mut from: TcpStream, mut to: TcpStream, faults: Arc<Faults>) {
    let mut buffer = vec![0; 1 << 16];
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            if has_acknowledgement(&buffer[..length]) && faults.lose_acknowledgement.swap(false, SeqCst) {
                faults.lost.fetch_add(1, SeqCst);
                break;
            } else if to.write_all(&buffer[..length]).is_err() {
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

    /// The next entry that the server stores is not acknowledged, and its connection closes.
    pub fn lose_an_acknowledgement(&self) {
        self.faults.lose_acknowledgement.store(true, SeqCst);
    }

    pub fn acknowledgements_lost(&self) -> u32 {
        self.faults.lost.load(SeqCst)
    }
}
