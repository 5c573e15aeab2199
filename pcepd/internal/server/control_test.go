package server

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func TestLabelMetrics(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) {
		cfg.Policy.LabelSync = settings.LabelsDelta
		cfg.Topology = &topology.Topology{Nodes: []topology.Node{{Name: "a", RouterID: netip.MustParseAddr("192.0.2.1"), NodeSID: 16001}}}
	})
	a := c.start("a")
	c.connect(fleet.New(fleet.Options{PCCs: 1, Router: pcc.Config{Labels: true}}), a)
	labels := c.peerIs("pcc1", synced).Labels
	version, _ := strconv.ParseUint(labels.DBVersion, 10, 64)
	want := map[string]float64{
		"pcepd_labels": 1, "pcepd_label_db_version": float64(uint32(version)),
		"pcepd_label_last_sync_timestamp_seconds": float64(labels.LastSync.Time.Unix()),
	}
	families, err := a.registry.Gather()
	for _, family := range families {
		if value, ok := want[family.GetName()]; ok && family.GetMetric()[0].GetGauge().GetValue() == value {
			delete(want, family.GetName())
		}
	}
	if err != nil || len(want) > 0 {
		t.Errorf("missing or different: %v (%v)", want, err)
	}
}

func TestInstancesNeverOverbookALink(t *testing.T) {
	from, to := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	c := newCluster(t, func(cfg *settings.Config) {
		cfg.Topology = &topology.Topology{
			Nodes: []topology.Node{{Name: "a", RouterID: from}, {Name: "b", RouterID: to}},
			Links: []topology.Link{{A: "a", B: "b", IGPMetric: 1, TEMetric: 1, Bandwidth: new(uint64(8 * 7))}},
		}
	})
	instances := []*instance{c.start("a"), c.start("b"), c.start("c")}
	var routers []*raw
	for i := range 18 {
		routers = append(routers, c.raw(instances[i%3]).open(fmt.Sprint("pe", i), "U").send(pceptest.PCRpt(pceptest.Report{})))
		c.peerIs(fmt.Sprint("pe", i), synced)
	}
	for _, r := range routers {
		r.send(pcep.Message{Type: pcep.MsgPCReq, Objects: []pcep.Object{
			{Mandatory: true, Body: &pcep.RP{RequestID: 1}}, {Mandatory: true, Body: &pcep.EndPoints{Source: from, Destination: to}},
			{Body: &pcep.Bandwidth{BytesPerSecond: 1}},
		}})
	}
	given := 0
	for _, r := range routers {
		if !strings.Contains(r.next(), "NO-PATH") {
			given++
		}
	}
	network, err := c.api.Network(t.Context(), "", 0)
	if c.must(err); given != 7 || network.Booked[0] != [2]uint64{8 * 7, 0} {
		t.Errorf("%d of 18 got a path with room for 7, and %v is booked", given, network.Booked)
	}
}
