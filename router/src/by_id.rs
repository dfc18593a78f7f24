//! A map from routers' ids, for what a router looks up all the time.

use std::collections::BTreeMap;

use routelab_protocol::RouterId;

/// Ids below this are places in a list. Most networks count theirs from 0.
const LISTED: usize = 4096;

/// It iterates by ascending id.
pub(crate) struct ById<T> {
    low: Vec<Option<T>>,
    high: BTreeMap<RouterId, T>,
}

impl<T> Default for ById<T> {
    fn default() -> Self {
        Self { low: Vec::new(), high: BTreeMap::new() }
    }
}

impl<T> ById<T> {
    #[inline]
    pub fn get(&self, id: RouterId) -> Option<&T> {
        match id as usize {
            at @ ..LISTED => self.low.get(at)?.as_ref(),
            _ => self.high.get(&id),
        }
    }

    /// Returns what it replaces.
    #[inline]
    pub fn insert(&mut self, id: RouterId, value: T) -> Option<T> {
        let at @ ..LISTED = id as usize else { return self.high.insert(id, value) };
        if at >= self.low.len() {
            self.low.resize_with((at + 1).next_power_of_two().max(16), || None);
        }
        self.low[at].replace(value)
    }

    pub fn remove(&mut self, id: RouterId) -> Option<T> {
        match id as usize {
            at @ ..LISTED => self.low.get_mut(at)?.take(),
            _ => self.high.remove(&id),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (RouterId, &T)> {
        let low = (0..).zip(&self.low).filter_map(|(id, value)| Some((id, value.as_ref()?)));
        low.chain(self.high.iter().map(|(&id, value)| (id, value)))
    }

    pub fn ids(&self) -> impl Iterator<Item = RouterId> {
        self.iter().map(|(id, _)| id)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(_, value)| value)
    }
}

impl<T> FromIterator<(RouterId, T)> for ById<T> {
    fn from_iter<I: IntoIterator<Item = (RouterId, T)>>(entries: I) -> Self {
        let mut map = Self::default();
        entries.into_iter().for_each(|(id, value)| _ = map.insert(id, value));
        map
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_and_high_ids_are_one_map() {
        let mut map = ById::default();
        for id in [RouterId::MAX, 4096, 17, 4095, 0] {
            assert_eq!((map.insert(id, 'a'), map.insert(id, 'b')), (None, Some('a')));
        }
        assert_eq!(map.ids().collect::<Vec<_>>(), [0, 17, 4095, 4096, RouterId::MAX]);
        assert_eq!(
            [16, 17, 4096, 4097].map(|id| map.get(id)),
            [None, Some(&'b'), Some(&'b'), None]
        );
        assert_eq!([17, 4096, 17].map(|id| map.remove(id)), [Some('b'), Some('b'), None]);
    }
}
