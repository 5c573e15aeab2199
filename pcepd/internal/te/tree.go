package te

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// tree is Dijkstra's search from some roots, which can stop and go on. A cached one is complete, and only read.
type tree struct {
	cost   []uint64
	queue  queue
	edges  *adjacency
	metric int
	// A tree has either usable, or the IGP's rule that an overloaded node is no transit.
	usable   func(ted.LinkIndex) bool
	overload []bool
	// onlyHops has, for each node with just one next hop, that edge's place among the node's, from 1. It
	// is an eighth the size of cost, so following a route mostly stays in the CPU's cache. It may be nil.
	onlyHops []uint8
}

func (n *Network) newTree(edges *adjacency, metric int, usable func(ted.LinkIndex) bool, roots ...ted.NodeIndex) *tree {
	t := &tree{cost: slices.Repeat([]uint64{unreachable}, len(n.Nodes)), edges: edges, metric: metric, usable: usable}
	if usable == nil && n.anyOverload {
		t.overload = n.overload
	}
	for _, root := range roots {
		t.offer(root, 0)
	}
	return t
}

func (t *tree) offer(node ted.NodeIndex, cost uint64) {
	if cost < t.cost[node] {
		t.cost[node] = cost
		t.queue.push(cost, node)
	}
}

// transit reports whether routes may go on from a node that they have reached.
func (t *tree) transit(node ted.NodeIndex) bool {
	return t.overload == nil || !t.overload[node] || t.cost[node] == 0
}

// grow makes final every cost up to a radius.
func (t *tree) grow(radius uint64) {
	for len(t.queue) > 0 && t.queue[0].cost < radius {
		t.step()
	}
}

// growTo makes final a node's cost, and every lower one.
func (t *tree) growTo(node ted.NodeIndex) {
	for len(t.queue) > 0 && t.queue[0].cost < t.cost[node] {
		t.step()
	}
}

func (t *tree) step() {
	at := t.queue.pop()
	if at.cost > t.cost[at.id] || !t.transit(at.id) {
		return
	}
	edges := t.edges.of(at.id)
	for i := range edges {
		e := &edges[i]
		if cost := at.cost + uint64(e.weight[t.metric]); cost < t.cost[e.far] && cost > at.cost && (t.usable == nil || t.usable(e.link)) {
			t.cost[e.far] = cost
			t.queue.push(cost, e.far)
		}
	}
}

// leadsToRoot reports whether an edge of a node is on one of its shortest routes to the roots.
func (t *tree) leadsToRoot(node ted.NodeIndex, e *edge) bool {
	return t.cost[e.far]+uint64(e.weight[t.metric]) == t.cost[node] && e.weight[t.metric] > 0 && t.transit(e.far)
}

// findOnlyHops fills onlyHops, for a complete tree towards its roots.
func (t *tree) findOnlyHops(out *adjacency) {
	t.onlyHops = make([]uint8, len(t.cost))
	for node := range ted.NodeIndex(len(t.cost)) {
		edges, place, count := out.of(node), 0, 0
		for i := range edges {
			if t.leadsToRoot(node, &edges[i]) {
				place, count = i+1, count+1
			}
		}
		if count == 1 && place <= math.MaxUint8 {
			t.onlyHops[node] = uint8(place)
		}
	}
}

// onlyHop returns a node's next hop towards a tree's roots, if it is known to have just one.
func (n *Network) onlyHop(t *tree, node ted.NodeIndex) *edge {
	if t.onlyHops == nil || t.onlyHops[node] == 0 {
		return nil
	}
	return &n.out.of(node)[t.onlyHops[node]-1]
}

// treeCacheBytes bounds the costs of the trees that one network keeps.
const treeCacheBytes = 64 << 20

// treeCache keeps trees that no constraint has shaped, and drops the oldest first.
type treeCache struct {
	toward [metrics][]treeSlot
	from   []treeSlot
	// limit is how many trees fit. If that is two for each node, all searches use whole trees.
	limit   int
	holdAll bool
	// queues has the spare *queue of trees that are complete.
	queues sync.Pool

	mu      sync.Mutex
	anycast map[string]*treeSlot
	filled  []*treeSlot
}

type treeSlot = atomic.Pointer[tree]

func (c *treeCache) init(nodes int) {
	for m := range c.toward {
		c.toward[m] = make([]treeSlot, nodes)
	}
	c.from, c.anycast = make([]treeSlot, nodes), map[string]*treeSlot{}
	c.limit = max(treeCacheBytes/(8*max(nodes, 1)), 1)
	c.holdAll = c.limit >= 2*nodes
}

// fill completes a tree, and keeps it in a slot.
func (n *Network) fill(slot *treeSlot, t *tree) *tree {
	c := &n.trees
	spare, _ := c.queues.Get().(*queue)
	if spare == nil {
		spare = new(queue)
	}
	t.queue = append((*spare)[:0], t.queue...)
	t.grow(unreachable)
	*spare, t.queue = t.queue, nil
	c.queues.Put(spare)
	if c.holdAll && t.edges == &n.in && t.metric == igp {
		t.findOnlyHops(&n.out)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if slot.CompareAndSwap(nil, t) {
		if c.filled = append(c.filled, slot); len(c.filled) > c.limit {
			c.filled[0].Store(nil)
			c.filled = c.filled[1:]
		}
	}
	return t
}

// toward returns every node's cost to a target.
func (n *Network) toward(target ted.NodeIndex, metric int) *tree {
	slot := &n.trees.toward[metric][target]
	if t := slot.Load(); t != nil {
		return t
	}
	return n.fill(slot, n.newTree(&n.in, metric, nil, target))
}

// towardNearest returns every node's IGP cost to the nearest owner of a prefix.
func (n *Network) towardNearest(owners []ted.NodeIndex) *tree {
	if len(owners) == 1 {
		return n.toward(owners[0], igp)
	}
	var key []byte
	for _, owner := range owners {
		key = binary.AppendUvarint(key, uint64(owner))
	}
	c := &n.trees
	c.mu.Lock()
	slot := c.anycast[string(key)]
	if slot == nil {
		slot = &treeSlot{}
		c.anycast[string(key)] = slot
	}
	c.mu.Unlock()
	if t := slot.Load(); t != nil {
		return t
	}
	return n.fill(slot, n.newTree(&n.in, igp, nil, owners...))
}

// igpFrom returns the IGP's costs from a node. The caller grows it as far as it reads.
func (n *Network) igpFrom(source ted.NodeIndex) *tree {
	slot := &n.trees.from[source]
	if t := slot.Load(); t != nil {
		return t
	}
	t := n.newTree(&n.out, igp, nil, source)
	if n.trees.holdAll {
		return n.fill(slot, t)
	}
	return t
}
