//! How a search treats time, and which ways suit a system.

use super::{Form, Searchable};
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
    /// The system has an `after` or a `rate`.
    pub has_clocks: bool,
    /// See [`Form::DrawnDelay`].
    pub draws_delay: bool,
}

impl Timing {
    /// What a search of a system of `P`, with the `added` kinds, does if it is asked for these. Fails if there can be
    /// no such search.
    pub fn of<P: Searchable>(system: u32, added: &[u32], untimed: bool, until: Option<Time>) -> Result<Self, Error> {
        let of_system = P::OF_SYSTEMS.iter().filter(|(owner, ..)| *owner == system);
        let reached = of_system.chain(P::OF_KINDS.iter().filter(|(owner, ..)| added.contains(owner)));
        let first = |wanted| reached.clone().find(|&&(_, form, _)| form == wanted).map(|&(.., site)| site);
        let cause = first(Form::RandomDelay);
        let refuse = |site: Option<Site>, message: String| {
            Err(Error::new(ErrorKind::Unsearchable, message, site.map(|site| (P::MODEL, site))))
        };
        let is_untimed = match cause {
            Some(site) => format!("the search is untimed because of the random delay at {}", P::MODEL.location(site)),
            None => "the search is untimed".to_owned(),
        };
        let untimed = untimed || cause.is_some();
        match (first(Form::FloatDraw), first(Form::Now), until) {
            (site @ Some(_), ..) => {
                let message = "a model that draws a float for more than a delay cannot be verified";
                refuse(site, format!("{message}; draw with `rand_int`, `pick` or `chance`"))
            }
            _ if first(Form::Clock).is_none() => Ok(Self::default()),
            (_, site @ Some(_), _) if untimed => refuse(site, format!("{is_untimed}, so `now` has no value")),
            (.., Some(_)) if untimed => {
                refuse(cause, "a random delay makes the search untimed, so it cannot stop at a time".to_owned())
            }
            (_, site @ Some(_), None) => {
                let message = "a model that reads `now` can be verified only up to some time";
                refuse(site, format!("{message}; give one with `--until`, or in Rust with `verify_until`"))
            }
            _ => Ok(Self { untimed, until, cause, has_clocks: true, draws_delay: first(Form::DrawnDelay).is_some() }),
        }
    }
}
