//! Ageing the link-state database, and flushing LSAs from the network (section 14).

use routelab_protocol::ospf::{LsaHeader, LsaKey};

use super::OspfRouter;
use super::neighbor::Neighbor;

impl OspfRouter {
    /// Flushes the LSAs that have reached MaxAge, and removes those whose flush is complete.
    pub(super) fn age_lsdb(&mut self) {
        for key in self.lsdb.take_expired(self.now) {
            self.flush(&key);
        }
        self.remove_flushed();
    }

    /// Floods an LSA with its age set to MaxAge, which makes every router remove it. A router may
    /// do this before the LSA has expired only if the LSA is self-originated (section 14.1).
    pub(super) fn flush(&mut self, key: &LsaKey) {
        if let Some(stored) = self.lsdb.get(key)
            && !stored.is_max_age()
        {
            let mut lsa = stored.lsa.clone();
            lsa.header.age = LsaHeader::MAX_AGE;
            self.install_and_flood(lsa, None);
        }
    }

    /// Removes each MaxAge LSA that all neighbours have acknowledged. Nothing is removed while a
    /// neighbour is in state Exchange or Loading, because that neighbour may still request the LSA.
    pub(super) fn remove_flushed(&mut self) {
        if self.neighbors().any(Neighbor::is_synchronising) {
            return;
        }
        for key in self.lsdb.max_age_keys() {
            if self.neighbors().any(|neighbor| neighbor.is_on_retransmission_list(&key)) {
                continue;
            }
            self.lsdb.remove(&key);
            if self.is_self_originated(&key) {
                self.originator.schedule_check(self.now);
            }
        }
    }
}
