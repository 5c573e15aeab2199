package store

import (
	"hash/crc32"
	"maps"
)

func (m *Merger) registered(incarnation uint64) bool {
	return m.instances[m.keys.Instance(incarnation)]
}

// source reports false for a copy that has no head, or whose PCE has no record.
func (m *Merger) source(via string, c *routerCopy) (Source, bool) {
	switch pce := m.pces[via]; {
	case c.head == nil:
	case via == "":
		return OwnSource(c.head, m.registered(c.head.Owner)), true
	case pce != nil:
		return SourceVia(pce, m.registered(pce.Owner), c.head), true
	}
	return Source{}, false
}

// show adds to values what readers need to have a router's freshest copy.
func (m *Merger) show(id string, values map[string][]byte) {
	r := m.routers[id]
	var freshest *routerCopy
	var best Source
	for via, c := range r.copies {
		if source, ok := m.source(via, c); ok && (freshest == nil || source.Fresher(best)) {
			freshest, best = c, source
		}
	}
	before, wasLive := r.shown, r.live
	r.shown, r.live = freshest, best.Live
	if before != nil && before != freshest {
		values[m.keys.Head(id)] = nil
		for _, chunks := range []map[string][]byte{before.chunks, before.changed} {
			for key := range chunks {
				values[key] = nil
			}
		}
	}
	switch {
	case freshest == nil:
		return
	case freshest != before || !m.extends(freshest, r.head):
		maps.Copy(values, freshest.changed)
		maps.Copy(values, freshest.chunks)
	default:
		if maps.Copy(values, freshest.changed); !freshest.headChanged && wasLive == best.Live {
			return
		}
	}
	r.head = freshest.head
	if values[m.keys.Head(id)] = freshest.value; best.Via != "" && freshest.head.Up != best.Live {
		// While the sites are cut apart, nobody here can move the router's LSPs.
		head := *freshest.head
		head.Up = best.Live
		values[m.keys.Head(id)] = Encode(head)
	}
}

// extends reports whether a copy has only added chunks to those of an earlier head. Readers then need only the new ones.
func (m *Merger) extends(c *routerCopy, earlier *Head) bool {
	sum := earlier.Sum
	for sequence := earlier.Next; sequence < c.head.Next; sequence++ {
		sum = crc32.Update(sum, castagnoli, c.chunks[m.keys.chunk(earlier.ID, sequence)])
	}
	return c.head.First == earlier.First && c.head.Next >= earlier.Next && sum == c.head.Sum
}

// Sites is what the state-sync sessions mean for disjoint groups.
type Sites struct {
	// Primary is the PCE that computes for this cluster, or "" if the cluster does so itself.
	Primary string
	// CutOff means that the session with some PCE is lost.
	CutOff bool
}

// Sites returns the state of the sessions.
func (m *Merger) Sites() (s Sites) {
	for _, pce := range m.pces {
		switch {
		case !pce.Synced || !m.registered(pce.Owner):
			s.CutOff = s.CutOff || pce.LastSync.Time != 0
		case pce.Outranks:
			s.Primary = max(s.Primary, pce.ID)
		}
	}
	return s
}

func (m *Merger) subdelegations(id, primary string) (s Subdelegations) {
	for via, c := range m.routers[id].copies {
		if via == primary {
			s.Updates = c.updates
		}
		if source, _ := m.source(via, c); !source.Live {
			continue
		}
		for _, plspID := range c.subdelegated {
			if s.From == nil {
				s.From = map[uint32]string{}
			}
			s.From[plspID] = max(s.From[plspID], via)
		}
	}
	return s
}
