// Package whatif tells what a failure would do, by making control's own decisions on a copy of the network.
package whatif

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/internal/workers"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// maxListed bounds the LSPs of an answer.
const maxListed = 1000

// Study is one failure, and the LSPs that it may affect among those of the routers added so far.
type Study struct {
	before, after *network.Network
	failed        *te.Network
	groups        disjoint.Registry
	subjects      []subject
	// given is what those LSPs have reserved, and taken what their routes need after the failure.
	given, taken bandwidth.Reservation
}

type subject struct {
	router   *network.Router
	plspID   uint32
	tunnel   lspdb.Tunnel
	accepted uint64
	// hit means that its route crosses the failure. Otherwise only its group can make it move.
	hit, controlled bool
}

// New begins a study on a network that has a TED.
func New(n *network.Network, failure topology.Outage) *Study {
	return &Study{before: n, after: n.After(failure), failed: n.TED.Without(failure), given: bandwidth.Reservation{}, taken: bandwidth.Reservation{}}
}

// Add takes a router's stored state.
func (s *Study) Add(ctx context.Context, peer admin.Peer, stored *store.Snapshot) {
	head, accepted := &stored.Head, map[uint32]uint64{}
	router := s.after.Stored(peer.ID, &head.Status)
	plan, _ := store.Decode[store.Plan](stored.Plan)
	for _, intent := range plan.Intents {
		accepted[intent.PLSPID] = intent.Bandwidth
	}
	plspIDs := stored.Table.PLSPIDs()
	s.groups.Apply(map[string]*store.Commit{peer.ID: {HeadChanged: true, Head: head, PlanChanged: true, Plan: plan}}, false, func(o bandwidth.Observer) {
		for _, plspID := range plspIDs {
			o.Set(peer.ID, plspID, stored.Table.Get(plspID))
		}
	})
	for i, plspID := range plspIDs {
		if i%256 == 0 && workers.Yield(ctx) != nil {
			return
		}
		tunnel := stored.Table.Get(plspID)
		lsp := lspstate.Read(plspID, tunnel)
		from, intent := router.HeadEnd(lsp.Source), router.Intent(lsp.Name)
		if from == ted.None || lsp.Newest() == nil {
			continue
		}
		sub := subject{router: &router, plspID: plspID, accepted: accepted[plspID], controlled: peer.Session == admin.Up && peer.Via == ""}
		if sub.hit = s.failed.UnderMaintenance(s.failed.Follow(from, lsp.Newest().Route())); sub.hit {
			add(s.given, bandwidth.OfLSP(s.before.Paths(), from, &lsp, sub.accepted))
			add(s.taken, bandwidth.OfLSP(s.after.Paths(), from, &lsp, sub.accepted))
		}
		if sub.hit || lspstate.Associated(tunnel) || intent != nil && intent.Disjoint != nil {
			sub.tunnel = slices.Clone(tunnel)
			s.subjects = append(s.subjects, sub)
		}
	}
}

func add(sum, r bandwidth.Reservation) {
	for link, bits := range r {
		sum[link] += bits
	}
}

// Outcome decides each LSP in turn, from the present load. An error is ctx's.
func (s *Study) Outcome(ctx context.Context, load *bandwidth.Load) (admin.WhatIf, error) {
	batch := &placement.Batch{
		Load: load.Rerouted(s.after.TED, s.given, s.taken).Draft(), Groups: &s.groups, Improvements: math.MaxInt, Departures: math.MaxInt, AtOnce: true,
	}
	outcome, listed := admin.WhatIf{Counts: map[admin.Fate]int{}}, map[admin.Fate][]admin.AffectedLSP{}
	for _, together := range s.inGroups() {
		for i, affected := range s.decide(ctx, batch, together) {
			if fate := affected.Fate; fate == admin.WouldMove || together[i].hit {
				if outcome.Counts[fate]++; len(listed[fate]) < maxListed {
					listed[fate] = append(listed[fate], affected)
				}
			}
		}
		if err := workers.Yield(ctx); err != nil {
			return outcome, err
		}
	}
	outcome.LSPs = append([]admin.AffectedLSP{}, slices.Concat(listed[admin.Stranded], listed[admin.LeftToRouter], listed[admin.WouldMove], listed[admin.FollowsIGP])...)
	outcome.LSPs = outcome.LSPs[:min(len(outcome.LSPs), maxListed)]
	outcome.Links = s.fuller(load, batch.Load)
	return outcome, nil
}

// fuller returns the links whose load rises, fullest first.
func (s *Study) fuller(before *bandwidth.Load, after *bandwidth.Draft) []admin.LinkLoad {
	t, links := s.after.TED, []admin.LinkLoad{}
	for l := range ted.LinkIndex(len(t.Links)) {
		was, _ := s.before.TED.LinkByID(t.Links[l].ID)
		if from, to := t.Ends(l); after.Settled(l) > before.Booked(was) && t.Interface(l) == l {
			links = append(links, admin.LinkLoad{
				From: t.Nodes[from].Name, To: t.Nodes[to].Name, Before: before.Booked(was), After: after.Settled(l), Bandwidth: t.Links[l].Bandwidth,
			})
		}
	}
	full := func(l admin.LinkLoad) float64 {
		if l.Bandwidth == nil {
			return 0
		}
		return float64(l.After) / float64(*l.Bandwidth)
	}
	slices.SortStableFunc(links, func(a, b admin.LinkLoad) int { return cmp.Compare(full(b), full(a)) })
	return links
}
