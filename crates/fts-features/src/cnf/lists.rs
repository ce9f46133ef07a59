//! Many short lists in one allocation.

use std::ops::Index;

#[derive(Clone)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    /// One more than there are lists.
    starts: Vec<usize>,
}

impl<T: Copy> Lists<T> {
    /// `count` lists, with each item in the one that its key names.
    pub(crate) fn grouped(
        count: usize,
        keyed: impl Iterator<Item = (usize, T)> + Clone,
    ) -> Lists<T> {
        let mut starts: Vec<usize> = vec![0; count + 1];
        let mut items: Vec<T> = Vec::new();
        keyed.clone().for_each(|(key, item)| {
            starts[key + 1] += 1;
            items.push(item);
        });
        for key in 0..count {
            starts[key + 1] += starts[key];
        }
        let mut next = starts.clone();
        keyed.for_each(|(key, item)| {
            items[next[key]] = item;
            next[key] += 1;
        });
        Lists { items, starts }
    }

    /// Returns the number of the new list.
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) -> usize {
        self.items.extend(list);
        self.starts.push(self.items.len());
        self.len() - 1
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The length of all lists together.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// For each of `count` keys, the numbers of the lists that have an item with that key.
    pub(crate) fn occurrences(&self, count: usize, key: impl Fn(T) -> usize + Copy) -> Lists<u32> {
        let keyed = self
            .iter()
            .zip(0..)
            .flat_map(|(list, number)| list.iter().map(move |&item| (key(item), number)));
        Lists::grouped(count, keyed)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}
