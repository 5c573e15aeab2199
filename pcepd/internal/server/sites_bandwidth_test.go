package server

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func TestBandwidthOfTheOtherSiteCountsOnce(t *testing.T) {
	from, to := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	s := newTwoSites(t, func(cfg *settings.Config) {
		cfg.Topology = &topology.Topology{
			Nodes: []topology.Node{{Name: "a", RouterID: from}, {Name: "b", RouterID: to}},
			Links: []topology.Link{{A: "a", B: "b", IGPMetric: 1, TEMetric: 1, Bandwidth: new(uint64(80))}},
		}
	})
	e, w := s.east.start("e"), s.west.start("w")
	s.service.sendTo(w)
	lsp := func(flags pcep.LSPFlags, bits float32) pcep.Message {
		bodies := pceptest.Report{PLSPID: 1, LSPID: 1, Flags: flags.WithOperational(pcep.OperUp) | pcep.LSPAdministrative}.Bodies()
		bodies[1] = &pcep.ERO{Hops: []pcep.Hop{{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(to, 32)}}}}
		return pcep.NewMessage(pcep.MsgPCRpt, append(bodies, &pcep.Bandwidth{BytesPerSecond: bits / 8})...)
	}
	eastBooks := func(bits uint64) {
		t.Helper()
		s.east.eventually(func() error {
			network, err := s.east.api.Network(t.Context(), "", 0)
			if err != nil {
				return err
			}
			return expect(network.Booked[0][0] == bits, "%v is booked, want %d", network.Booked, bits)
		})
	}
	endOfSync := pceptest.PCRpt(pceptest.Report{})
	atWest := s.west.raw(w).open("pe1", "U").send(lsp(pcep.LSPSync, 48), endOfSync)
	eastBooks(48)
	asker := s.east.raw(e).open("pe2", "U").send(endOfSync, pcep.Message{Type: pcep.MsgPCReq, Objects: []pcep.Object{
		{Mandatory: true, Body: &pcep.RP{RequestID: 1}}, {Mandatory: true, Body: &pcep.EndPoints{Source: from, Destination: to}},
		{Body: &pcep.Bandwidth{BytesPerSecond: 40 / 8}},
	}})
	if reply := asker.next(); !strings.Contains(reply, "NO-PATH") {
		t.Fatalf("east has given away what west's router has: %s", reply)
	}

	// The router tells each site another bandwidth, to show which copy counts.
	atEast := s.east.raw(e).open("pe1", "U").send(lsp(pcep.LSPSync, 16), endOfSync)
	eastBooks(16)
	atWest.send(lsp(0, 24))
	s.east.must(atEast.Close())
	eastBooks(24)

	s.service.sendTo(nil)
	s.east.pceIs(func(p admin.PCE) bool { return p.Session == admin.Down })
	eastBooks(24)
	s.east.configure(func(cfg *settings.Config) { cfg.PCEs = nil })
	eastBooks(16)
}
