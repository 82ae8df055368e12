//! The URL of a server, with its secrets taken out.

use super::trouble;
use crate::Error;
use async_nats::ServerAddr;
use percent_encoding::percent_decode_str;

/// It has neither `Debug` nor `Display`, so that it cannot get into a message.
#[derive(Clone, PartialEq)]
pub enum Login {
    Token(String),
    User { name: String, password: String },
}

pub struct Address {
    pub server: ServerAddr,
    pub login: Option<Login>,
}

impl Address {
    /// An error does not quote `url`, since it cannot tell which part is a password.
    pub fn parse(url: &str) -> Result<Self, Error> {
        let wrong = || {
            trouble(
                "the server's URL is not valid: write `nats://HOST:PORT` or `tls://HOST:PORT`, with `USER:PASSWORD@` or `TOKEN@` before the host if it needs one",
            )
        };
        let url = url.trim();
        let (scheme, rest) = url.split_once("://").unwrap_or(("nats", url));
        // The last `@` counts, so that a password need not be escaped.
        let (login, place) = rest.rsplit_once('@').map_or((None, rest), |(login, place)| (Some(login), place));
        let (scheme, place) = (scheme.to_ascii_lowercase(), place.trim_end_matches('/'));
        if !matches!(scheme.as_str(), "nats" | "tls") || place.is_empty() || place.contains(['/', '?', '#', ',']) {
            return Err(wrong());
        }
        let server: ServerAddr = format!("{scheme}://{place}").parse().map_err(|_| wrong())?;
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let login = login.map(|login| match login.split_once(':') {
            Some((name, password)) => Login::User { name: decoded(name), password: decoded(password) },
            None => Login::Token(decoded(login)),
        });
        if server.host().is_empty() { Err(wrong()) } else { Ok(Self { server, login }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_split_off() {
        let user = |password: &str| Some(Login::User { name: "ann".into(), password: password.into() });
        for (url, server, login) in [
            ("localhost", "nats://localhost", None),
            (" NATS://[::1]:7/\n", "nats://[::1]:7", None),
            ("tls://word@host:1", "tls://host:1", Some(Login::Token("word".into()))),
            ("nats://ann:p@s/s:#@host:1", "nats://host:1", user("p@s/s:#")),
            ("ann:p%40s@host:1", "nats://host:1", user("p@s")),
        ] {
            let address = Address::parse(url).unwrap();
            assert!(address.server.as_url_str() == server && address.login == login, "{url}");
        }
    }

    #[test]
    fn a_wrong_url_is_not_quoted() {
        for url in ["", "http://hush", "nats://ann:hush", "nats://a:1,hush:2", "nats://ann:hush@", "nats://:1"] {
            assert!(Address::parse(url).is_err_and(|error| !error.to_string().contains("hush")), "{url}");
        }
    }
}
