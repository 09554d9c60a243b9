//! A list of items that can also be looked up by name, so that work on one item does not grow with the file.

use rustc_hash::FxHashMap;

use super::{Alias, Claim, Constructor, Name, Op, Proc};

pub(crate) trait Named {
    fn name(&self) -> &Name;
}

impl Named for Name {
    fn name(&self) -> &Name {
        self
    }
}

macro_rules! named {
    ($($item:ty),*) => {$(
        impl Named for $item {
            fn name(&self) -> &Name {
                &self.name
            }
        }
    )*};
}

named!(Alias, Claim, Constructor, Op, Proc);

/// It reads as a slice, in the order of declaration.
#[derive(Clone, Debug)]
pub(crate) struct Items<T> {
    list: Vec<T>,
    /// The first item of each name.
    positions: FxHashMap<Name, u32>,
}

impl<T> Default for Items<T> {
    fn default() -> Self {
        Items { list: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<T: Named> Items<T> {
    pub fn position(&self, name: &str) -> Option<u32> {
        self.positions.get(name).copied()
    }

    pub fn named(&self, name: &str) -> Option<&T> {
        self.position(name).map(|at| &self.list[at as usize])
    }

    pub fn push(&mut self, item: T) {
        self.positions.entry(item.name().clone()).or_insert(self.list.len() as u32);
        self.list.push(item);
    }

    /// Removes the items from this position on.
    pub fn split_off(&mut self, from: usize) -> Vec<T> {
        let removed = self.list.split_off(from);
        for item in &removed {
            if self.position(item.name()).is_some_and(|at| at as usize >= from) {
                self.positions.remove(item.name());
            }
        }
        removed
    }

    /// Changes the items in any way.
    pub fn edit(&mut self, change: impl FnOnce(&mut [T])) {
        let mut list = self.take();
        change(&mut list);
        self.extend(list);
    }

    pub fn take(&mut self) -> Vec<T> {
        std::mem::take(self).list
    }
}

impl<T> std::ops::Deref for Items<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.list
    }
}

impl<'a, T> IntoIterator for &'a Items<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.iter()
    }
}

impl<T: Named> Extend<T> for Items<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        self.list.reserve(items.size_hint().0);
        self.positions.reserve(items.size_hint().0);
        items.for_each(|item| self.push(item));
    }
}

impl<T: Named> FromIterator<T> for Items<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Items::default();
        all.extend(items);
        all
    }
}
