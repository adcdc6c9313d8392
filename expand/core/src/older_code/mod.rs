//! Fits code from macros of older editions to those rules of edition 2024 that depend on types.
//!
//! Types are not known here, so only what the syntax makes evident is handled. It is mended in
//! print if that is sure to keep the meaning, and otherwise its call gets a warning.

mod code;
mod mends;
mod patterns;
mod temporaries;

use mbe_hygiene::Edition;
use mbe_syntax::fault::Fault;

pub(crate) use mends::Mends;

use crate::{unit::Unit, world::World};

/// The changes that a unit needs in print, and the warnings for what no change can mend.
pub(crate) fn fit(unit: &Unit, world: &dyn World) -> (Mends, Vec<Fault>) {
    let has_old_token = || {
        let mut tokens = unit.pieces.iter().flat_map(|piece| piece.tokens.slice());
        tokens.any(|token| token.kind().is_word() && code::is_old(*token))
    };
    let spec = world.spec();
    if spec.edition < Edition::E2024 || spec.externs.is_empty() || !has_old_token() {
        return Default::default();
    }
    let code = code::Code::of(unit);
    let mut plan = mends::Plan::new(&code);
    temporaries::keep_alive(&code, &mut plan);
    patterns::respect_borrows(&code, &mut plan);
    plan.finish()
}
