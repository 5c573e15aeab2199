package disjoint

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// member is an LSP of a group, with what tells how much bandwidth it holds.
type member struct {
	te.Member
	ref
	lsp   lspstate.LSP
	flags uint32
	// away means that its router has no session.
	away bool
}

func (r *Registry) refs(k key) []ref {
	return slices.SortedFunc(maps.Keys(r.members[k]), func(a, b ref) int {
		return cmp.Or(cmp.Compare(a.router, b.router), cmp.Compare(a.plspID, b.plspID))
	})
}

// view returns another PCC as its own instance sees it.
func (s session) view(id string, n *network.Network) network.Router {
	return n.Stored(id, &store.Status{Address: s.address, MSD: s.msd, SRv6MSD: s.srv6MSD})
}

// track sets where a member is, and where it has been sent.
func (m *member) track(p pending) {
	if newest := m.lsp.Newest(); newest != nil {
		m.Current = newest.CurrentRoute()
	}
	if p.awaited {
		m.Current, m.Leaving = lspstate.ParseRoute([]byte(p.route)), m.Current
		if len(m.lsp.Paths) > 1 { // make-before-break
			m.Leaving = m.lsp.Paths[0].Route()
		}
	}
}

// reported reads a member of an association. It is left out if it neither has a route nor can be given one.
func (r *Registry) reported(n *network.Network, k key, at ref) (member, bool) {
	pcc := r.routers[at.router]
	view := pcc.session.view(at.router, n)
	m := member{ref: at, lsp: lspstate.Read(at.plspID, pcc.tunnels[at.plspID].Tunnel)}
	c := m.lsp.Constraints(view.MaxSIDs(m.lsp.Setup))
	to, known := n.TED.At(m.lsp.Destination)
	m.Query = network.Query(view.HeadEnd(m.lsp.Source), to, m.lsp.Setup, &c)
	m.track(pcc.pending[at.plspID])
	m.Fixed = m.lsp.Delegation != lspstate.IsDelegated && !r.subdelegated(at) || c.Unsupported != nil || !known || !pcc.session.up || pcc.pending[at.plspID].stuck
	m.away = !pcc.session.up
	for _, group := range c.Groups {
		if keyOf(group) == k {
			m.flags = flagsOf(group)
		}
	}
	m.First = m.flags&pcep.DisjointShortestFirst != 0
	return m, m.From != ted.None && (!m.Fixed || len(m.Current) > 0)
}

// flagsOf gives a protection group the flags of a disjoint one: as far apart as can be, and the working LSP first.
func flagsOf(g lspstate.Group) uint32 {
	switch {
	case g.Type == lspstate.AssociationDisjoint:
		return g.Flags
	case g.Protecting:
		return allKinds
	}
	return allKinds | pcep.DisjointShortestFirst
}

// intended reads a member of a group of intents. Its router need not have been seen yet.
func (r *Registry) intended(n *network.Network, name string) (member, bool) {
	spec := n.Intent(name)
	from, knownFrom := n.TED.Named(spec.From)
	to, knownTo := n.TED.Named(spec.To)
	if !knownFrom {
		return member{}, false
	}
	m := member{Member: te.Member{Query: queryOf(spec, from, to), First: spec.Disjoint.ShortestFirst, Fixed: spec.Deleting || !knownTo}}
	for _, at := range r.refs(key{name: name}) {
		pcc := r.routers[at.router]
		if view := pcc.session.view(at.router, n); view.Node == from {
			m.ref, m.MSD, m.lsp = at, view.MaxSIDs(spec.SetupType), lspstate.Read(at.plspID, pcc.tunnels[at.plspID].Tunnel)
		}
	}
	if pcc := r.routers[m.router]; pcc != nil {
		m.track(pcc.intents[name])
		m.away = !pcc.session.up && len(m.Current) > 0
		m.Fixed = m.Fixed || pcc.intents[name].stuck || m.away
	}
	if len(spec.Labels) > 0 {
		m.Current, m.Fixed = lspstate.LabelRoute(spec.Labels), true
	}
	return m, !m.Fixed || len(m.Current) > 0
}

func queryOf(spec *settings.Intent, from, to ted.NodeIndex) te.Query {
	q := te.Query{From: from, To: to, Setup: spec.SetupType, Constraints: spec.Constraints}
	if len(spec.Nodes) > 0 {
		q.Waypoints = nil
		for _, node := range spec.Nodes[1:] {
			q.Waypoints = append(q.Waypoints, topology.Waypoint{Node: node, Strict: true})
		}
	}
	return q
}

// has reports whether the registry has caught up with an LSP's latest report. It then has all that was committed before.
func (r *Registry) has(at ref, t lspdb.Tunnel) bool {
	pcc := r.routers[at.router]
	return pcc != nil && pcc.session.up && bytes.Equal(pcc.tunnels[at.plspID].Tunnel, t)
}

// AnyAway reports whether a member cannot be moved just now because its router has no session.
func (g *Group) AnyAway() bool {
	return slices.ContainsFunc(g.members, func(m member) bool { return m.away })
}
