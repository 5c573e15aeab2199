package maintenance_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/maintenance"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// scene has one delegated LSP, which has left node b of the square.
type scene struct {
	topology *topology.Topology
	peer     admin.Peer
	reports  []ct.Report
	promised []pcep.Hop
	damage   error
}

func TestNothingReadsAsDrainedThatMayNotBe(t *testing.T) {
	delegated := pcep.LSPDelegate.WithOperational(pcep.OperUp)
	overB := ct.Report{PLSPID: 2, LSPID: 1, Flags: delegated, Hops: ct.Hops(2, 4)}
	for name, c := range map[string]struct {
		change func(*scene)
		want   string
	}{
		"gone":             {func(*scene) {}, "Drained: no router reports an LSP on it"},
		"still there":      {func(s *scene) { s.reports = append(s.reports, overB) }, "Draining: LSPs are leaving"},
		"by a node SID":    {func(s *scene) { s.reports[0].Hops = ct.Hops(16004) }, "Draining: LSPs are leaving"},
		"being sent there": {func(s *scene) { s.promised = overB.Hops }, "Draining: LSPs are leaving"},
		"its old path stands": {func(s *scene) {
			s.reports = []ct.Report{overB, {PLSPID: 2, LSPID: 2, Flags: delegated, Hops: ct.Hops(3, 4)}}
		}, "Draining: LSPs are leaving"},
		"not delegated": {func(s *scene) { s.reports[0].Hops, s.reports[0].Flags = overB.Hops, delegated&^pcep.LSPDelegate },
			`Blocked: LSP "gold" of a cannot leave: it is not delegated to the PCE`},
		"router away": {func(s *scene) { s.reports[0].Hops, s.peer.Session = overB.Hops, admin.Down },
			`Blocked: LSP "gold" of a cannot leave: its router has no session`},
		"first sync":    {func(s *scene) { s.reports, s.peer.Sync = nil, admin.Syncing }, "Unknown: the LSPs of a are not known yet"},
		"damaged":       {func(s *scene) { s.reports, s.damage = nil, store.ErrDamaged }, "Unknown: the LSPs of a are not known yet"},
		"stale":         {func(s *scene) { s.topology.Links[0].Stale = true }, "Unknown: the topology is stale, so the PCE cannot tell where LSPs run"},
		"unknown label": {func(s *scene) { s.reports[0].Hops = ct.Hops(99999) }, "Drained: no LSP is known to be on it; the routes of 1 cannot be followed through the topology"},
	} {
		s := scene{
			topology: ct.Square(), peer: admin.Peer{ID: "a", Session: admin.Up, Sync: admin.Synced},
			reports: []ct.Report{{PLSPID: 1, LSPID: 1, Name: "gold", Flags: delegated, Hops: ct.Hops(3, 4)}},
		}
		c.change(&s)
		n := ct.Network(t, nil, s.topology)
		n.Settings.Maintenances = []settings.Maintenance{{Name: "m", Outage: topology.Outage{Nodes: []string{"b"}}}}
		promise := store.Promise{From: uint64(n.TED.Nodes[0].ID), Route: lspstate.AppendRoute(nil, s.promised)}
		stored := &store.Snapshot{Table: &lspdb.Table{}, Err: s.damage, Plan: store.Encode(store.Plan{Updates: []store.Update{{PLSPID: 1, Promises: []store.Promise{promise}}}})}
		for _, r := range s.reports {
			r.Apply(t, stored.Table)
		}
		survey := maintenance.NewSurvey(n, time.Unix(1<<30, 0))
		survey.Add(s.peer, stored)
		if state := survey.Result()[0]; fmt.Sprint(state.Phase, ": ", state.Message) != c.want {
			t.Errorf("%s: %s: %s, want %s", name, state.Phase, state.Message, c.want)
		}
	}
}
