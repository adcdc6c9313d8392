//! Finds a way to print the `$crate` of a crate that is only a dependency of a dependency.
//!
//! A crate like `clap` passes on the macros of another, `clap_builder`, which its users cannot name.
//! `$crate::builder::Arg` is then printed as `::clap::builder::Arg`, if that means the same item. If
//! no dependency leads to the item, the printed code names the crate itself, and the call gets a
//! warning.

use mbe_hygiene::{Symbol, sym};
use mbe_lexer::{Token, TokenKind as K};
use mbe_syntax::{error::DiagnosticKind, fault::Fault, parser::Event};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{output_path::OutputPath, results::Names, token_at::TokenAt};
use crate::{
    scope::{ModuleId, Name, NameBinding, Namespace, Resolver, TableId, Target},
    settings::{CrateId, leads_to},
    unit::Unit,
    world::World,
};

/// Adds a path to `names` for each `$crate` that needs one and has one, and returns the warnings
/// for the others.
pub(super) fn resolve(unit: &Unit, world: &dyn World, names: &mut Names) -> Vec<Fault> {
    let externs = &world.spec().externs;
    if externs.is_empty() {
        return Vec::new();
    }
    let resolver = Resolver::new(&unit.table, &unit.hygiene, world, false);
    let mut routes = Routes { resolver: &resolver, world, users: FxHashMap::default() };
    let (mut faults, mut warned) = (Vec::new(), FxHashSet::default());
    for (id, piece) in unit.pieces.iter_enumerated() {
        let tokens = piece.tokens.slice();
        for &event in &piece.events {
            let Event::Token { kind: K::Ident, index, .. } = event else { continue };
            if tokens[index].symbol() != sym::DOLLAR_CRATE {
                continue;
            }
            let table = resolver.dollar_crate(tokens[index].context()).table;
            let krate = table.krate();
            if !table.is_dependency() || externs.iter().any(|&(_, direct)| direct == krate) {
                continue;
            }
            if let Some(path) = routes.to(krate, &tokens[index.index() + 1..]) {
                names.qualify(TokenAt { piece: id, index }, path);
                continue;
            }
            let kind = DiagnosticKind::IndirectCrate { name: world.spec_of(krate).name.clone() };
            let warning = unit.warning_about_print(
                piece.within,
                kind,
                "a macro's `$crate` reaches any crate",
            );
            faults.extend(warning.filter(|it| warned.insert((it.within, krate))));
        }
    }
    faults
}

/// Looks for paths to an indirect dependency's items through the direct dependencies.
struct Routes<'a> {
    resolver: &'a Resolver<'a>,
    world: &'a dyn World,
    /// For each indirect dependency so far, the direct ones that depend on it, with their names. No
    /// others are read.
    users: FxHashMap<CrateId, Vec<(Symbol, CrateId)>>,
}

impl Routes<'_> {
    /// A path that can stand for the root of `krate` before the tokens `rest`.
    fn to(&mut self, krate: CrateId, rest: &[Token]) -> Option<OutputPath> {
        let (resolver, world) = (self.resolver, self.world);
        let users = self.users.entry(krate).or_insert_with(|| {
            let externs = world.spec().externs.iter();
            let users =
                externs.filter(|&&(_, direct)| leads_to(|id| world.spec_of(id), direct, krate));
            users.map(|(name, direct)| (Symbol::intern(name), *direct)).collect()
        });
        let root = TableId::dependency(krate).root();
        let own_name = Symbol::intern(&world.spec_of(krate).name);
        users.iter().find_map(|&(name, user)| {
            let facade = TableId::dependency(user).root();
            if leads_to_same_item(resolver, root, facade, rest) {
                return Some(OutputPath::global([name]));
            }
            let whole = public_member(resolver, facade, own_name, Namespace::Type)?;
            (whole.target == Target::Module(root)).then(|| OutputPath::global([name, own_name]))
        })
    }
}

/// Whether the segments with which `rest` begins, as in `::a::b`, mean the same from both modules.
fn leads_to_same_item(
    resolver: &Resolver<'_>,
    mut real: ModuleId,
    mut facade: ModuleId,
    mut rest: &[Token],
) -> bool {
    let goes_on = |rest: &[Token]| match rest {
        [separator, next, ..] => separator.kind() == K::PathSep && next.kind().is_word(),
        _ => false,
    };
    while goes_on(rest) {
        let name = rest[1].symbol();
        rest = &rest[2..];
        let both =
            |namespace| [real, facade].map(|it| public_member(resolver, it, name, namespace));
        if !goes_on(rest) {
            // The last segment may be a type, a value or a macro, and an import takes all three.
            let meanings = [Namespace::Type, Namespace::Value, Namespace::Macro].map(both);
            return meanings.iter().any(|[ours, _]| ours.is_some())
                && meanings.iter().all(|[ours, theirs]| ours.is_none() || is_same(ours, theirs));
        }
        let [ours, theirs] = both(Namespace::Type);
        if is_same(&ours, &theirs) {
            return true;
        }
        match (ours.map(|it| it.target), theirs.map(|it| it.target)) {
            (Some(Target::Module(ours)), Some(Target::Module(theirs))) => {
                (real, facade) = (ours, theirs);
            }
            _ => return false,
        }
    }
    false
}

fn public_member(
    resolver: &Resolver<'_>,
    module: ModuleId,
    name: Symbol,
    namespace: Namespace,
) -> Option<NameBinding> {
    let found = resolver.member(module, Name::plain(name), namespace).found();
    found.filter(|binding| binding.visible_in.is_none())
}

fn is_same(ours: &Option<NameBinding>, theirs: &Option<NameBinding>) -> bool {
    ours.as_ref().zip(theirs.as_ref()).is_some_and(|(ours, theirs)| {
        ours.target == theirs.target && ours.identity == theirs.identity
    })
}
