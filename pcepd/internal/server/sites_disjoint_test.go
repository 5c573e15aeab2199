package server

import (
	"context"
	"net/netip"
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The first LSP's shortest path takes the second's only link, so the site with the second must have the first moved.
func TestSubdelegatedLSPMakesRoomForTheOtherSite(t *testing.T) {
	a, b, c := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("192.0.2.3")
	s := newTwoSites(t, func(cfg *settings.Config) {
		cfg.Topology = &topology.Topology{
			Nodes: []topology.Node{{Name: "a", RouterID: a}, {Name: "b", RouterID: b}, {Name: "c", RouterID: c}},
			Links: []topology.Link{{A: "a", B: "b", IGPMetric: 1, TEMetric: 1}, {A: "b", B: "c", IGPMetric: 1, TEMetric: 1}, {A: "a", B: "c", IGPMetric: 9, TEMetric: 9}},
		}
	})
	e, w := s.east.start("e"), s.west.start("w")
	s.service.sendTo(w)
	s.east.pceIs(func(p admin.PCE) bool { return pceSynced(p) && p.Computes })

	delegate := func(id string, source netip.Addr, to *instance) {
		config := quick
		config.SpeakerEntityID = id
		router := pcc.New(config)
		group := &pcep.Association{
			Type: lspstate.AssociationDisjoint, ID: 1, Source: a,
			TLVs: pcep.TLVs{pcep.Uint32TLV(pcep.TLVDisjointnessConfiguration, pcep.DisjointLink|pcep.DisjointStrict)},
		}
		s.east.must(router.Set(pcc.LSP{PLSPID: 1, LSPID: 1, Name: id, Source: source, Destination: c, Delegated: true, Attributes: []pcep.Object{{Body: group}}}))
		ctx, stop := context.WithCancel(t.Context())
		stopped := make(chan struct{})
		go func() { defer close(stopped); router.Run(ctx, pcc.TCP(to.Addr())) }()
		t.Cleanup(func() { stop(); <-stopped })
	}
	takes := func(id string, hops ...string) {
		t.Helper()
		s.west.eventually(func() error {
			lsps, err := s.west.api.LSPs(t.Context(), id)
			return expect(len(lsps) == 1 && slices.Equal(lsps[0].Hops, hops), "%s has %+v (%v), want %v", id, lsps, err, hops)
		})
	}
	delegate("a", a, e)
	takes("a", "192.0.2.2", "192.0.2.3")
	delegate("b", b, w)
	takes("a", "192.0.2.3")
	takes("b", "192.0.2.3")
}
