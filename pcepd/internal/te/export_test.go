package te

// WithoutCache makes searches go as they do on a network too large to keep a tree for each node.
func (n *Network) WithoutCache() *Network {
	n.prepare()
	n.trees.holdAll = false
	return n
}
