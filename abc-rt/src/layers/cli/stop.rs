//! Why a run ended.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stop {
    Quiescent,
    StepLimit,
    TimeLimit,
    EndOfTrace,
    Interrupted,
}

impl Stop {
    pub fn key(self) -> &'static str {
        match self {
            Self::Quiescent => "quiescent",
            Self::StepLimit | Self::EndOfTrace => "step-limit",
            Self::TimeLimit => "time-limit",
            Self::Interrupted => "interrupted",
        }
    }
}
