//! Which local or label a name sees, and which bindings need a new name to be printed.
//!
//! A name sees the nearest binding with its spelling and context. Walking outwards past the
//! definition of the macro that made its newest mark, it loses that mark:
//!
//! ```text
//! let x = 1;                          // 3. found, with the context []
//! macro_rules! m { () => { x } }      // 2. [m] becomes []
//! let x = 2;                          // 1. passed over: [] is not [m]
//! m!()
//! ```
//!
//! Printed, that use would see the second `x`. So one of the two is marked for renaming, and a
//! renamed binding gets a name of its own that can clash with nothing.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{DefinitionKey, Hygiene, Symbol, SyntaxContext};

/// One variable or label. Ids count up from zero in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BindingId(u32);

impl BindingId {
    /// The id as an index.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The state to return to when a scope ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ScopeStart(usize);

#[derive(Debug)]
struct Binding {
    name: Symbol,
    context: SyntaxContext,
    /// Its place in `Locals::scope`, once it is in scope.
    height: usize,
    renamed: bool,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    Binding(BindingId),
    Macro(DefinitionKey),
}

/// Seldom more than one.
type Bindings = SmallVec<[BindingId; 2]>;

/// The bindings of one spelling that are in scope, oldest first.
#[derive(Debug, Default)]
struct Namesakes {
    all: Bindings,
    /// Those that may still be printed under that spelling.
    keeping_name: Bindings,
}

/// The locals and labels in scope during one walk over some code, in source order.
#[derive(Debug, Default)]
pub struct Locals {
    bindings: Vec<Binding>,
    scope: Vec<Entry>,
    exact: FxHashMap<(Symbol, SyntaxContext), Bindings>,
    namesakes: FxHashMap<Symbol, Namesakes>,
    macros: FxHashMap<DefinitionKey, usize>,
}

impl Locals {
    /// Opens a scope.
    pub fn enter(&self) -> ScopeStart {
        ScopeStart(self.scope.len())
    }

    /// Closes a scope, and all opened within it.
    pub fn exit(&mut self, start: ScopeStart) {
        for entry in self.scope.drain(start.0..).rev() {
            match entry {
                Entry::Macro(key) => drop(self.macros.remove(&key)),
                Entry::Binding(id) => {
                    let Binding { name, context, .. } = self.bindings[id.index()];
                    self.exact.get_mut(&(name, context)).and_then(Bindings::pop);
                    if let Some(namesakes) = self.namesakes.get_mut(&name) {
                        namesakes.all.pop();
                        if namesakes.keeping_name.last() == Some(&id) {
                            namesakes.keeping_name.pop();
                        }
                    }
                }
            }
        }
    }

    /// Notes that a macro is defined here.
    pub fn define_macro(&mut self, key: DefinitionKey) {
        self.macros.insert(key, self.scope.len());
        self.scope.push(Entry::Macro(key));
    }

    /// A new binding, not yet in scope. `context` is in the form of [`Hygiene::for_locals`].
    pub fn declare(&mut self, name: Symbol, context: SyntaxContext) -> BindingId {
        self.bindings.push(Binding { name, context, height: 0, renamed: false });
        BindingId(self.bindings.len() as u32 - 1)
    }

    /// Brings the bindings of one pattern or parameter list into scope.
    pub fn bind_together(&mut self, ids: &[BindingId]) {
        let start = self.scope.len();
        for &id in ids {
            let binding = &mut self.bindings[id.index()];
            binding.height = self.scope.len();
            self.scope.push(Entry::Binding(id));
            self.exact.entry((binding.name, binding.context)).or_default().push(id);
            let namesakes = self.namesakes.entry(binding.name).or_default();
            namesakes.all.push(id);
            // One pattern cannot bind a spelling twice, whether or not either is used.
            let is_users = binding.context.is_root();
            match namesakes.keeping_name.last_mut() {
                Some(twin) if self.bindings[twin.index()].height >= start => {
                    let loser = if is_users { std::mem::replace(twin, id) } else { id };
                    self.bindings[loser.index()].renamed = true;
                }
                _ => namesakes.keeping_name.push(id),
            }
        }
    }

    /// The binding that a name sees, ignoring those from before `floor`.
    pub fn resolve(
        &self,
        hygiene: &Hygiene,
        name: Symbol,
        context: SyntaxContext,
        floor: ScopeStart,
    ) -> Option<BindingId> {
        let (mut context, mut ceiling) = (hygiene.for_locals(context), self.scope.len());
        loop {
            let definition = hygiene.split(context).and_then(|(mark, outer)| {
                let height = *self.macros.get(&hygiene.mark_data(mark)?.definition)?;
                (height < ceiling).then_some((height, outer))
            });
            let lowest = definition.map_or(0, |(height, _)| height).max(floor.0);
            let candidates = self.exact.get(&(name, context)).map_or(&[][..], Bindings::as_slice);
            let below = candidates.partition_point(|&id| self.height(id) < ceiling);
            if let Some(&id) = candidates[..below].last().filter(|&&id| self.height(id) >= lowest) {
                return Some(id);
            }
            (ceiling, context) = definition?;
        }
    }

    /// The bindings in scope with this spelling, whatever their context, nearest first.
    pub fn spelled(&self, name: Symbol, floor: ScopeStart) -> impl Iterator<Item = BindingId> {
        let all = self.namesakes.get(&name).map_or(&[][..], |namesakes| &namesakes.all);
        all.iter().rev().copied().take_while(move |&id| self.height(id) >= floor.0)
    }

    /// Whether a binding that the user wrote would capture this spelling once printed.
    pub fn user_binding_captures(&self, name: Symbol, floor: ScopeStart) -> bool {
        let keeping = self.namesakes.get(&name).map_or(&[][..], |found| &found.keeping_name);
        let mut in_reach = keeping.iter().rev().take_while(|&&id| self.height(id) >= floor.0);
        in_reach.any(|id| self.bindings[id.index()].context.is_root())
    }

    /// Marks bindings for renaming until a use of `name` here, printed without its context, sees
    /// `target`, or no binding from `floor` on. Where there is a choice, the user's name stays.
    pub fn keep_visible(&mut self, name: Symbol, target: Option<BindingId>, floor: ScopeStart) {
        if target.is_some_and(|id| self.is_renamed(id)) {
            return;
        }
        let lowest = target.map_or(floor.0, |id| self.height(id) + 1);
        let Some(Namesakes { keeping_name, .. }) = self.namesakes.get_mut(&name) else { return };
        let bindings = &mut self.bindings;
        let in_the_way = keeping_name.partition_point(|id| bindings[id.index()].height < lowest);
        let is_users = |id: &BindingId| bindings[id.index()].context.is_root();
        let losers = match target {
            Some(id) if !is_users(&id) && keeping_name[in_the_way..].iter().any(is_users) => {
                in_the_way - 1..in_the_way
            }
            _ => in_the_way..keeping_name.len(),
        };
        for id in keeping_name.drain(losers) {
            bindings[id.index()].renamed = true;
        }
    }

    /// Whether the binding must be printed under a new name.
    pub fn is_renamed(&self, id: BindingId) -> bool {
        self.bindings[id.index()].renamed
    }

    fn height(&self, id: BindingId) -> usize {
        self.bindings[id.index()].height
    }
}
