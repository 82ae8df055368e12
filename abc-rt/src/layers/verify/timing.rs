//! How a search treats time, and which ways suit a program.

use super::Searchable;
use crate::engine::{Site, Time};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Default)]
pub struct Timing {
    /// Any running clock may fall due at any moment.
    pub untimed: bool,
    /// Time stops here, and is part of the state.
    pub until: Option<Time>,
    /// The random delay that makes the search untimed.
    pub cause: Option<Site>,
    /// See [`Searchable::DRAWS_DELAY`].
    pub draws_delay: bool,
}

impl Timing {
    /// What a search of `P` does if it is asked for these. Fails if there can be no such search.
    pub fn of<P: Searchable>(untimed: bool, until: Option<Time>) -> Result<Self, Error> {
        let refuse = |site: Option<Site>, message: String| {
            Err(Error::new(ErrorKind::Unsearchable, message, site.map(|site| (P::MODEL, site))))
        };
        let is_untimed = match P::RANDOM_DELAY {
            Some(site) => format!("the search is untimed because of the random delay at {}", P::MODEL.location(site)),
            None => "the search is untimed".to_owned(),
        };
        let untimed = untimed || P::RANDOM_DELAY.is_some();
        match (P::FLOAT_DRAW, P::NOW, until) {
            (site @ Some(_), ..) => {
                let message = "a model that draws a float for more than a delay cannot be verified";
                refuse(site, format!("{message}; draw with `rand_int`, `pick` or `chance`"))
            }
            _ if !P::TIMED => Ok(Self::default()),
            (_, site @ Some(_), _) if untimed => refuse(site, format!("{is_untimed}, so `now` has no value")),
            (.., Some(_)) if untimed => refuse(
                P::RANDOM_DELAY,
                "a random delay makes the search untimed, so it cannot stop at a time".to_owned(),
            ),
            (_, site @ Some(_), None) => {
                let message = "a model that reads `now` can be verified only up to some time";
                refuse(site, format!("{message}; give one with `--until`, or in Rust with `verify_until`"))
            }
            _ => Ok(Self { untimed, until, cause: P::RANDOM_DELAY, draws_delay: P::DRAWS_DELAY }),
        }
    }
}
