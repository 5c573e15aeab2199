package te

// segments returns the shortest SID list that forces a path, or nil.
//
// A node SID forces a stretch only if that is the IGP's one shortest path. Every
// part of such a stretch is one too, so taking the longest each time is optimal.
func (p *problem) segments(path []Arc) []uint32 {
	g := p.g
	var labels []uint32
	for len(path) > 0 {
		reach := g.followed(path)
		for reach > 0 && g.Nodes[g.arcs[path[reach-1]].to].NodeSID == 0 {
			reach--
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

// followed returns how many of a path's first arcs are the IGP's one shortest
// path. It searches only as far as they reach, which is mostly far less than a tree.
func (g *Graph) followed(path []Arc) int {
	s := g.newSearch()
	defer g.searches.Put(s)
	near := s.begin(0, g.arcs[path[0]].from)
	var along uint64
	for i, a := range path {
		// Metrics are positive, so every rival way to the arc's end leaves from a nearer node.
		for along += g.arcs[a].costs[igp]; len(near.queue) > 0 && near.queue[0].cost < along; {
			at := near.queue.pop()
			if at.cost > near.seen[at.id].cost {
				continue
			}
			for _, e := range g.edgesOf(at.id) {
				switch cost, seen := at.cost+uint64(e.weight[igp]), &near.seen[e.to]; {
				case seen.round != s.round || cost < seen.cost:
					*seen = visit{cost, s.round, e.arc}
					near.queue.push(cost, e.to)
				case cost == seen.cost:
					seen.via = none
				}
			}
		}
		if near.seen[g.arcs[a].to].via != a {
			return i
		}
	}
	return len(path)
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
	for _, e := range g.nextHops(nil, hop.from, distance) {
		if e.to != hop.to || g.arcs[e.arc].costs != hop.costs || !p.usable(e.arc) {
			return 0
		}
	}
	return g.Nodes[hop.to].NodeSID
}
