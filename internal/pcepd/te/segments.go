package te

// segments returns the shortest SID list that forces a path, or nil.
//
// A node SID forces a stretch only if that is the IGP's one shortest path. Every
// part of such a stretch is one too, so taking the longest each time is optimal.
func (p *problem) segments(path []Arc) []uint32 {
	g := p.g
	var labels []uint32
	for len(path) > 0 {
		only, reach := g.igpTree(g.arcs[path[0]].from).only, 0
		for i := 0; i < len(path) && only[g.arcs[path[i]].to] == path[i]; i++ {
			if g.Nodes[g.arcs[path[i]].to].NodeSID != 0 {
				reach = i + 1
			}
		}
		if reach > 0 {
			labels, path = append(labels, g.Nodes[g.arcs[path[reach-1]].to].NodeSID), path[reach:]
		} else if label := p.hopLabel(path[0]); label != 0 {
			labels, path = append(labels, label), path[1:]
		} else {
			return nil
		}
	}
	return labels
}

// hopLabel returns a label that takes exactly one hop, or 0: the adjacency SID,
// or else the neighbour's, if the IGP only shares between parallel links that
// are as good as this one.
func (p *problem) hopLabel(a Arc) uint32 {
	g, hop := p.g, &p.g.arcs[a]
	if hop.sid != 0 {
		return hop.sid
	}
	distance := g.igpTree(hop.to).cost
	if distance[hop.from] != hop.costs[igp] {
		return 0
	}
	for _, e := range g.edgesOf(hop.from) {
		shared := uint64(e.weight[igp])+distance[e.to] == distance[hop.from]
		if shared && (e.to != hop.to || g.arcs[e.arc].costs != hop.costs || !p.usable(e.arc)) {
			return 0
		}
	}
	return g.Nodes[hop.to].NodeSID
}
