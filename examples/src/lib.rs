//! Models written in AbC.
