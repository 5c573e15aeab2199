// Package maintenance works out how far each maintenance has got. It trusts only
// what routers have reported: an LSP has left when its report says so.
package maintenance

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// These keep the stored result small: each maintenance lists at most maxListed LSPs, and all together maxListedInAll.
const (
	maxListed      = 50
	maxListedInAll = 1000
)

// Survey is the state of all maintenances, from the routers added so far.
type Survey struct {
	network *network.Network
	states  []admin.Maintenance
	open    []*drain
	// unknown counts the LSPs whose routes cannot be followed. unsettled is a router whose LSPs are not all known.
	unknown   int
	unsettled string
}

// drain is a maintenance whose window is open.
type drain struct {
	*settings.Maintenance
	state   *admin.Maintenance
	without *te.Network
	listed  map[admin.Fate][]admin.AffectedLSP
}

// NewSurvey begins a survey of a network's maintenances.
func NewSurvey(n *network.Network, now time.Time) *Survey {
	s := &Survey{network: n, states: make([]admin.Maintenance, len(n.Settings.Maintenances))}
	for i := range s.states {
		m, state := &n.Settings.Maintenances[i], &s.states[i]
		state.Name, state.Digest = m.Name, m.Digest()
		switch {
		case m.Ended(now):
			state.Phase, state.Message = admin.Ended, "the window ended at "+m.End.Format(time.RFC3339)
		case n.TED == nil:
			state.Phase, state.Message = admin.DrainUnknown, "the PCE has no topology"
		case !m.Started(now):
			state.Phase, state.Message = admin.Scheduled, "LSPs begin to leave at "+m.Start.Format(time.RFC3339)
			if missing := n.TED.Unknown(m.Outage); len(missing) > 0 {
				state.Message += "; the topology has no " + missing[0]
			}
		default:
			state.Counts = map[admin.Fate]int{}
			s.open = append(s.open, &drain{m, state, n.TED.Without(m.Outage), map[admin.Fate][]admin.AffectedLSP{}})
		}
	}
	return s
}

// NeedsRouters reports whether any window is open.
func (s *Survey) NeedsRouters() bool { return len(s.open) > 0 }

// Add takes a router's stored state.
func (s *Survey) Add(peer admin.Peer, stored *store.Snapshot) {
	if stored.Err != nil || peer.Session == admin.Up && peer.Sync != admin.Synced && stored.Table.Len() == 0 {
		s.unsettled = peer.ID
	}
	router := s.network.Stored(peer.ID, &stored.Head.Status)
	plan, _ := store.Decode[store.Plan](stored.Plan)
	reasons, promised := map[uint32]store.Reasons{}, map[uint32][]store.Promise{}
	for plspID, r := range store.DecodeReasons(plan.Reasons) {
		reasons[plspID] = r.Reasons
	}
	for _, intent := range plan.Intents {
		reasons[intent.PLSPID] = intent.Reasons
	}
	for _, u := range plan.Updates {
		promised[u.PLSPID] = append(promised[u.PLSPID], u.Promises...)
	}
	for _, plspID := range stored.Table.PLSPIDs() {
		lsp := lspstate.Read(plspID, stored.Table.Get(plspID))
		s.count(peer, &lsp, append(s.reported(router, &lsp), s.promised(promised[plspID])...), reasons[plspID])
	}
	// An LSP that is being created has no report yet.
	for _, route := range s.promised(promised[0]) {
		s.count(peer, &lspstate.LSP{Properties: lspstate.Properties{Delegation: lspstate.IsDelegated}}, []te.Route{route}, store.Reasons{})
	}
}

// reported returns the routes that may carry an LSP's traffic.
func (s *Survey) reported(router network.Router, lsp *lspstate.LSP) (routes []te.Route) {
	from, known := router.HeadEnd(lsp.Source), true
	for i := range lsp.Paths {
		switch path := &lsp.Paths[i]; {
		case len(path.Route()) == 0, path.State == pcep.OperDown && lsp.Delegation != lspstate.IsDelegated:
		case from == ted.None:
			known = false
		default:
			route := router.TED.Follow(from, path.Route())
			routes, known = append(routes, route), known && route.Lost == nil
		}
	}
	if !known {
		s.unknown++
	}
	return routes
}

// promised returns the routes that a router is still being asked to take.
func (s *Survey) promised(promises []store.Promise) (routes []te.Route) {
	for _, p := range promises {
		if from, ok := s.network.TED.NodeByID(ted.NodeID(p.From)); ok && p.Until == 0 {
			routes = append(routes, s.network.TED.Follow(from, lspstate.ParseRoute(p.Route)))
		}
	}
	return routes
}

func (s *Survey) count(peer admin.Peer, lsp *lspstate.LSP, routes []te.Route, r store.Reasons) {
	for _, d := range s.open {
		affected := admin.AffectedLSP{Peer: peer.ID, PLSPID: lsp.PLSPID, Fate: admin.Moving}
		switch {
		case slices.ContainsFunc(routes, d.without.UnderMaintenance):
			if why := obstacle(peer, lsp, r); why != "" {
				affected.Fate, affected.Message = admin.Blocked, fmt.Sprintf("%.300s", why)
			}
		case d.moved(r):
			affected.Fate = admin.Moved
		default:
			continue
		}
		if d.state.Counts[affected.Fate]++; len(d.listed[affected.Fate]) < maxListed {
			affected.Name = strings.ToValidUTF8(fmt.Sprintf("%.100s", lsp.Name), "\uFFFD")
			d.listed[affected.Fate] = append(d.listed[affected.Fate], affected)
		}
	}
}

// obstacle says why the PCE cannot move an LSP, or is empty if it can.
func obstacle(peer admin.Peer, lsp *lspstate.LSP, r store.Reasons) string {
	switch reason := admin.Reason(r.Now.Reason); {
	case peer.Via != "":
		return "its router is another PCE's, " + peer.Via
	case r.State == string(admin.StateReturned):
		return "the PCE does not control it: " + r.Now.Message
	case lsp.Delegation == lspstate.NotDelegated || lsp.Delegation != lspstate.IsDelegated && r.State == "":
		return "it is not delegated to the PCE"
	case peer.Session != admin.Up:
		return "its router has no session"
	case r.State == string(admin.StateNoPath), reason == admin.ReasonRefused, reason == admin.ReasonExplicitPath, reason == admin.ReasonStaleTopology:
		return cmp.Or(r.Now.Message, r.Now.Reason)
	}
	return ""
}

// moved reports whether an LSP's last move was for this maintenance. The reason names it as network.TED.Maintenances does.
func (d *drain) moved(r store.Reasons) bool {
	return r.LastMove.Reason == string(admin.ReasonMaintenance) && strings.Contains(r.LastMove.Message, strconv.Quote(d.Name)) &&
		r.MovedAt >= max(d.Start.Unix(), d.Created.Unix())-clockSkewSeconds
}

const clockSkewSeconds = 2

// Result returns the state of each maintenance, without what its spec says.
func (s *Survey) Result() []admin.Maintenance {
	for _, d := range s.open {
		lsps := slices.Concat(d.listed[admin.Blocked], d.listed[admin.Moving], d.listed[admin.Moved])
		d.state.LSPs = lsps[:min(len(lsps), maxListed, maxListedInAll/len(s.open))]
		d.state.Phase, d.state.Message = s.verdict(d)
	}
	return s.states
}

func (s *Survey) verdict(d *drain) (admin.MaintenancePhase, string) {
	missing, counts := s.network.TED.Unknown(d.Outage), d.state.Counts
	switch {
	case len(missing) > 0:
		return admin.DrainUnknown, "the topology has no " + missing[0]
	case s.network.TED.Stale():
		return admin.DrainUnknown, "the topology is stale, so the PCE cannot tell where LSPs run"
	case counts[admin.Moving] > 0:
		return admin.Draining, "LSPs are leaving"
	case counts[admin.Blocked] > 0:
		first := d.listed[admin.Blocked][0]
		return admin.DrainBlocked, fmt.Sprintf("LSP %q of %s cannot leave: %s", first.Name, first.Peer, first.Message)
	case s.unsettled != "":
		return admin.DrainUnknown, "the LSPs of " + s.unsettled + " are not known yet"
	case s.unknown > 0:
		return admin.Drained, fmt.Sprintf("no LSP is known to be on it; the routes of %d cannot be followed through the topology", s.unknown)
	}
	return admin.Drained, "no router reports an LSP on it"
}
