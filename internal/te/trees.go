package te

import "sync"

// treeCacheBytes bounds the IGP trees that one graph keeps.
const treeCacheBytes = 64 << 20

type treeCache struct {
	mu    sync.Mutex
	trees map[Node]*tree
	// order is the roots, oldest first.
	order []Node
}

// igpTree returns how the IGP forwards from a node. Metrics are symmetric, so
// its costs are also those towards the node.
func (g *Graph) igpTree(root Node) *tree {
	c := &g.trees
	c.mu.Lock()
	t := c.trees[root]
	c.mu.Unlock()
	if t != nil {
		return t
	}
	t = g.spread(root, igp, nil)

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.trees == nil {
		c.trees = map[Node]*tree{}
	}
	const bytesPerNode = 12
	if len(c.order) > treeCacheBytes/(bytesPerNode*len(g.Nodes)) {
		delete(c.trees, c.order[0])
		c.order = c.order[1:]
	}
	c.trees[root], c.order = t, append(c.order, root)
	return t
}
