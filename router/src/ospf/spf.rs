//! The shortest-path tree over routers and transit networks, built with Dijkstra's algorithm. The
//! numbered steps are those of the first stage of section 16.1.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::net::Ipv4Addr;
use std::ops::Range;
use std::rc::Rc;

use routelab_protocol::ospf::{LinkKind, Lsa, LsaKey, RouterLink};
use routelab_protocol::{Cost, RouterId};

use super::interface::Interface;
use super::lsdb::{Lsdb, StoredLsa};
use super::neighbor::Neighbor;

/// The first hop of a path (section 16.1.1).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NextHop {
    /// The neighbour to forward to, or `None` if the destination is directly attached.
    pub gateway: Option<Gateway>,
    /// The index of the outgoing interface.
    pub interface: usize,
}

/// A neighbour that is used as a next hop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Gateway {
    pub wire_id: RouterId,
    pub address: Ipv4Addr,
}

impl NextHop {
    pub fn direct(interface: usize) -> Self {
        Self { gateway: None, interface }
    }

    fn through(neighbor: &Neighbor, interface: usize) -> Self {
        let gateway = Gateway { wire_id: neighbor.wire_id, address: neighbor.address };
        Self { gateway: Some(gateway), interface }
    }
}

/// The shortest paths to one destination. There are several with equal-cost multipath (ECMP).
#[derive(Clone, PartialEq)]
pub(super) struct ShortestPaths {
    pub cost: Cost,
    /// The next hop of each path. The set is shared, because most destinations have the same next
    /// hops as their parent in the tree.
    pub next_hops: Rc<BTreeSet<NextHop>>,
}

impl ShortestPaths {
    pub fn new(cost: Cost, next_hops: impl IntoIterator<Item = NextHop>) -> Self {
        Self { cost, next_hops: Rc::new(next_hops.into_iter().collect()) }
    }

    /// The same paths, continued over one more link.
    pub fn extended_by(&self, link: &RouterLink) -> Self {
        Self { cost: self.cost + Cost::from(link.cost), next_hops: Rc::clone(&self.next_hops) }
    }

    /// Adds the next hops of `other`, which has the same cost.
    pub fn merge(&mut self, other: &Self) {
        if !other.next_hops.is_subset(&self.next_hops) {
            Rc::make_mut(&mut self.next_hops).extend(other.next_hops.iter());
        }
    }
}

/// An index into [`ShortestPathTree::vertices`].
pub(super) type VertexIndex = usize;

/// A router or a transit network.
pub(super) struct Vertex {
    /// The router-LSA or network-LSA that describes the vertex.
    pub lsa: Lsa,
    /// `None` if no path to the vertex has been found.
    pub paths: Option<ShortestPaths>,
    /// The previous vertex on one of the shortest paths. The root has no parent.
    pub parent: Option<VertexIndex>,
    /// Whether the vertex has been added to the tree, so that `paths` is final.
    is_in_tree: bool,
}

impl Vertex {
    /// The vertex for an LSA, or `None` if the calculation does not use that LSA.
    fn from_lsa(stored: &StoredLsa) -> Option<Self> {
        let key = stored.key();
        let is_router = key.kind == LsaKey::ROUTER && key.id == key.router;
        let is_usable = (is_router || key.kind == LsaKey::NETWORK) && !stored.is_max_age();
        is_usable.then(|| Self {
            lsa: stored.lsa.clone(),
            paths: None,
            parent: None,
            is_in_tree: false,
        })
    }

    /// The Vertex ID: a router's Router ID, or the address of a network's Designated Router.
    pub fn id(&self) -> Ipv4Addr {
        self.lsa.header.key.id
    }

    fn is_network(&self) -> bool {
        self.lsa.header.key.kind == LsaKey::NETWORK
    }

    /// The first link to `other` in this router's LSA.
    fn link_to(&self, other: &Vertex) -> Option<RouterLink> {
        let kind = if other.is_network() { LinkKind::Transit } else { LinkKind::PointToPoint };
        self.lsa.links().find(|link| link.kind == kind && link.id == other.id())
    }

    /// Whether this vertex's LSA lists `other`, as a link or as an attached router.
    fn lists(&self, other: &Vertex) -> bool {
        self.link_to(other).is_some() || self.lsa.attached().any(|id| id == other.id())
    }
}

/// An entry of the candidate list. Entries are ordered by their fields, from the first to the last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CandidateVertex {
    cost: Cost,
    /// At equal cost, networks must be added to the tree before routers. Otherwise some equal-cost
    /// paths would be missed (step 3).
    is_router: bool,
    index: VertexIndex,
}

/// The graph that the link-state database describes, with the shortest paths from this router.
pub(super) struct ShortestPathTree {
    /// All vertices, including unreachable vertices, in the order of their LSAs' keys.
    pub vertices: Vec<Vertex>,
    candidates: BinaryHeap<Reverse<CandidateVertex>>,
}

impl ShortestPathTree {
    /// Builds the tree whose root is the router `root_id`.
    pub fn build(root_id: Ipv4Addr, lsdb: &Lsdb, interfaces: &[Interface]) -> Self {
        let vertices = lsdb.iter().filter_map(Vertex::from_lsa).collect();
        let mut tree = Self { vertices, candidates: BinaryHeap::new() };
        let Some(root) = tree.vertices_with_id(LsaKey::ROUTER, root_id).next() else { return tree };
        tree.add_root(root, interfaces);
        // Step 3. A vertex is in the heap once for each time that its cost improved.
        while let Some(Reverse(nearest)) = tree.candidates.pop() {
            if !tree.vertices[nearest.index].is_in_tree {
                tree.vertices[nearest.index].is_in_tree = true;
                tree.examine_links(nearest.index, interfaces);
            }
        }
        tree
    }

    /// Steps 1 and 2 for the root. The root's links are taken from its interfaces and not from its
    /// router-LSA, because MinLSInterval may have delayed the LSA that reports a lost neighbour.
    fn add_root(&mut self, root: VertexIndex, interfaces: &[Interface]) {
        self.vertices[root].paths = Some(ShortestPaths::new(0, []));
        self.vertices[root].is_in_tree = true;
        for (index, interface) in interfaces.iter().enumerate() {
            let next_hop = match interface.neighbors.first() {
                Some(neighbor) if !interface.is_broadcast() => NextHop::through(neighbor, index),
                _ => NextHop::direct(index),
            };
            for link in interface.router_links() {
                if let Some(to) = self.far_end(root, &link) {
                    self.relax(root, to, ShortestPaths::new(link.cost.into(), [next_hop]));
                }
            }
        }
    }

    /// Step 2: examines the links of a vertex that has just been added to the tree.
    fn examine_links(&mut self, from: VertexIndex, interfaces: &[Interface]) {
        let Some(paths) = self.vertices[from].paths.clone() else { return };
        let lsa = self.vertices[from].lsa.clone();
        // A router-LSA lists links.
        for link in lsa.links() {
            if let Some(to) = self.far_end(from, &link) {
                self.relax(from, to, paths.extended_by(&link));
            }
        }
        // A network-LSA lists attached routers. The cost from a network to a router is 0.
        for router_id in lsa.attached() {
            let Some(to) = self.find_linked_back(from, LsaKey::ROUTER, router_id) else { continue };
            let next_hops = paths
                .next_hops
                .iter()
                .filter_map(|&next_hop| self.next_hop_across(from, to, next_hop, interfaces));
            let paths_to_router = ShortestPaths::new(paths.cost, next_hops);
            if !paths_to_router.next_hops.is_empty() {
                self.relax(from, to, paths_to_router);
            }
        }
    }

    /// The next hop to a `router` on a `network`, given a next hop to that network (section
    /// 16.1.1). If the network is directly attached, the next hop is the router itself, which must
    /// be a neighbour in state TwoWay or higher.
    fn next_hop_across(
        &self,
        network: VertexIndex,
        router: VertexIndex,
        to_network: NextHop,
        interfaces: &[Interface],
    ) -> Option<NextHop> {
        if to_network.gateway.is_some() {
            return Some(to_network);
        }
        // The Link Data of a transit link is the router's address on the network.
        let address = self.vertices[router].link_to(&self.vertices[network])?.data;
        let neighbors = &interfaces[to_network.interface].neighbors;
        let neighbor = neighbors.iter().find(|neighbor| neighbor.address == address)?;
        neighbor.is_bidirectional().then(|| NextHop::through(neighbor, to_network.interface))
    }

    /// Steps 2c and 2d: records the `new` paths to the vertex `to`, unless shorter paths are known.
    fn relax(&mut self, parent: VertexIndex, to: VertexIndex, new: ShortestPaths) {
        let vertex = &mut self.vertices[to];
        if vertex.is_in_tree {
            return;
        }
        match &mut vertex.paths {
            Some(old) if old.cost < new.cost => {}
            Some(old) if old.cost == new.cost => old.merge(&new),
            _ => {
                let is_router = !vertex.is_network();
                self.candidates.push(Reverse(CandidateVertex {
                    cost: new.cost,
                    is_router,
                    index: to,
                }));
                vertex.paths = Some(new);
                vertex.parent = Some(parent);
            }
        }
    }

    /// The vertex at the far end of one of `router`'s links, if that vertex links back to `router`.
    pub fn far_end(&self, router: VertexIndex, link: &RouterLink) -> Option<VertexIndex> {
        match link.kind {
            LinkKind::PointToPoint => self.find_linked_back(router, LsaKey::ROUTER, link.id),
            LinkKind::Transit => self.find_linked_back(router, LsaKey::NETWORK, link.id),
            LinkKind::Stub | LinkKind::Virtual => None,
        }
    }

    /// Finds the vertex with this LS type and id whose LSA lists the vertex `from`. A link is used
    /// only if the LSAs of both its ends list it (step 2b).
    pub fn find_linked_back(
        &self,
        from: VertexIndex,
        ls_type: u8,
        id: Ipv4Addr,
    ) -> Option<VertexIndex> {
        self.vertices_with_id(ls_type, id).find(|&to| self.vertices[to].lists(&self.vertices[from]))
    }

    /// The vertices with this LS type and id, found by binary search. There can be more than one:
    /// after an address has moved to another router, both routers may have a network-LSA for it.
    fn vertices_with_id(&self, ls_type: u8, id: Ipv4Addr) -> Range<VertexIndex> {
        let type_and_id = |vertex: &Vertex| (vertex.lsa.header.key.kind, vertex.id());
        let start = self.vertices.partition_point(|vertex| type_and_id(vertex) < (ls_type, id));
        let end = self.vertices.partition_point(|vertex| type_and_id(vertex) <= (ls_type, id));
        start..end
    }
}
