//! Runs the passes of name resolution over a finished unit.

use mbe_hygiene::Mark;
use rustc_hash::FxHashMap;

use super::{
    fresh::FreshNames,
    indirect, locals, opaque,
    results::{NameResolution, Names},
    spellings::Spellings,
};
use crate::{older_code, scope::TableId, unit::Unit, world::World};

/// A unit together with what its names mean.
#[derive(Debug)]
pub struct Resolved {
    /// The unit, whose faults include the names that hygiene hides.
    pub unit: Unit,
    /// What name resolution has found.
    pub names: Names,
}

impl Resolved {
    /// Resolves the names of a finished unit.
    pub fn new(mut unit: Unit, world: &dyn World, resolution: NameResolution) -> Resolved {
        let mut names = Names::default();
        // Code without expansions needs no resolution, unless it could name something that a
        // `macro` item has declared.
        let is_as_written = unit.steps.iter().all(|step| step.output.is_none())
            && unit.pieces.first().is_none_or(|piece| piece.within == Mark::ROOT)
            && (unit.table.id != TableId::BODY || world.opaque_names().is_empty());
        if !unit.table.id.is_dependency()
            && (resolution == NameResolution::AllNames || !is_as_written)
        {
            let mut fresh =
                FreshNames { unit: &unit, world, taken: None, counts: FxHashMap::default() };
            let (mut faults, locals) =
                locals::resolve(&unit, world, resolution, &mut fresh, &mut names);
            faults.extend(opaque::resolve(&unit, world, &locals, &mut fresh, &mut names));
            faults.extend(indirect::resolve(&unit, world, &mut names));
            let (mends, warnings) = older_code::fit(&unit, world);
            names.mends = mends;
            unit.faults.extend(faults.into_iter().chain(warnings));
            names.spellings = Spellings::of(std::mem::take(&mut names.respelled));
        }
        Resolved { unit, names }
    }
}
