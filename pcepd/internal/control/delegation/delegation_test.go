package delegation_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/ted"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/delegation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestEveryDecisionNamesItsReason(t *testing.T) {
	stale := func(b *placement.Batch) {
		g := b.Router.TED.Graph
		for i := range g.Links {
			g.Links[i].Stale = true
		}
		b.Router.TED = (*network.TED)(nil).Next(ted.NewGraph(2, g.Nodes, g.Links))
	}
	for _, c := range []struct {
		hops      []uint32
		attribute pcep.Body
		change    func(*placement.Batch)
		want      string
	}{
		{hops: []uint32{2, 4}, want: "OnPath BestPath"},
		{want: "Updating FirstPath [192.0.2.2 192.0.2.4]"},
		{hops: []uint32{3, 4}, want: "Updating BetterPath [192.0.2.2 192.0.2.4]"},
		{hops: []uint32{4}, want: "Updating PathBroken [192.0.2.2 192.0.2.4]"},
		{hops: []uint32{3, 4}, attribute: &pcep.Metric{Type: pcep.MetricIGP, Bound: true, Value: 25}, want: "Updating ConstraintBroken [192.0.2.2 192.0.2.4]"},
		{hops: []uint32{3, 4}, attribute: &pcep.LSPA{IncludeAll: 1}, want: "NoPath WrongAffinities"},
		{hops: []uint32{3, 4}, attribute: &pcep.ObjectiveFunction{Code: 2}, want: "Returned Unsupported []"},
		{hops: []uint32{3, 4}, change: func(b *placement.Batch) { b.Improvements = 0 }, want: "Updating Paced"},
		{hops: []uint32{4}, change: func(b *placement.Batch) { b.Improvements = 0 }, want: "Updating PathBroken [192.0.2.2 192.0.2.4]"},
		{hops: []uint32{3, 4}, change: func(b *placement.Batch) { b.Router.TED, b.Router.Node = nil, ted.None }, want: "NoPath NoTopology"},
		{hops: []uint32{3, 4}, change: stale, want: "OnPath StaleTopology"},
		{change: stale, want: "Updating FirstPath [192.0.2.2 192.0.2.4]"},
	} {
		report := ct.Report{PLSPID: 1, Flags: pcep.LSPDelegate, Hops: ct.Hops(c.hops...)}
		if c.attribute != nil {
			report.Attributes = []pcep.Body{c.attribute}
		}
		b := &placement.Batch{Now: time.Unix(1<<30, 0), Router: ct.Router(ct.Network(t, nil, ct.Square())), Improvements: 1}
		if c.change != nil {
			c.change(b)
		}
		d := delegation.Task{PLSPID: 1, Tunnel: report.Apply(t, &lspdb.Table{})}.Decide(t.Context(), b)
		got := fmt.Sprint(d.State, " ", d.Reason)
		if d.Step != nil {
			got += fmt.Sprint(" ", describe.Hops(pcep.First[*pcep.ERO](d.Step.Message.Objects).Hops))
		}
		if got != c.want || d.Message == "" {
			t.Errorf("%v with %+v: %s (%q), want %s", c.hops, c.attribute, got, d.Message, c.want)
		}
	}
}
