//go:build e2e

package e2e

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const labASN = 4_200_000_000

// The first neighbour is the test, and the second the PCE.
const gobgpdConfig = `
global:
  config: {as: %[1]d, router-id: %[2]s, port: %[3]d, local-address-list: [127.0.0.1]}
neighbors:
  - config: {neighbor-address: 127.0.0.1, peer-as: %[1]d}
    transport: {config: {passive-mode: true}}
    afi-safis: [{config: {afi-safi-name: ls}}]
  - config: {neighbor-address: %[4]s, peer-as: %[1]d}
    transport: {config: {local-address: %[2]s}}
    timers: {config: {connect-retry: 2, hold-time: 15, keepalive-interval: 5}}
    route-reflector: {config: {route-reflector-client: true, route-reflector-cluster-id: %[2]s}}
    graceful-restart: {config: {enabled: true}}
    afi-safis: [{config: {afi-safi-name: ls}, mp-graceful-restart: {config: {enabled: true}}}]
`

// startReflector runs gobgpd as a route reflector at source, which connects to the
// PCE. FRR 8.4 cannot originate BGP-LS, so the test gives gobgpd the router's database.
func startReflector(t *testing.T, router *isisRouter, source, pce string) {
	t.Helper()
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	address, folder := netip.MustParseAddrPort(free.Addr().String()), t.TempDir()
	config := filepath.Join(folder, "gobgpd.yaml")
	must(t, os.WriteFile(config, fmt.Appendf(nil, gobgpdConfig, labASN, source, address.Port(), pce), 0o600))
	background(t, "gobgpd", "--config-type", "yaml", "--config-file", config, "--log-plain", "--pprof-disable", "--api-hosts", "unix://"+filepath.Join(folder, "api"))

	var conn *bgpls.Conn
	eventually(t, "gobgpd takes the router's database", func() error {
		tcp, err := new(net.Dialer).DialContext(t.Context(), "tcp", address.String())
		if err == nil {
			conn, err = bgpls.Establish(t.Context(), tcp, bgpls.Config{LocalASN: labASN, PeerASN: labASN, ID: netip.MustParseAddr("198.51.100.1")})
		}
		return err
	})
	var tasks sync.WaitGroup
	t.Cleanup(tasks.Wait)
	tasks.Go(func() { export(t.Context(), router, conn) })
	tasks.Go(func() {
		for _, err := conn.Next(); err == nil; _, err = conn.Next() {
			continue
		}
	})
}

// export polls the router's database, and sends what has changed.
func export(ctx context.Context, router *isisRouter, conn *bgpls.Conn) {
	for sent := map[string]string{}; ctx.Err() == nil; time.Sleep(250 * time.Millisecond) {
		var database struct{ TED frrDatabase }
		if text, err := router.database(); err != nil || json.Unmarshal([]byte(text), &database) != nil {
			continue
		}
		routes := database.TED.routes()
		for nlri := range sent {
			if _, ok := routes[nlri]; !ok {
				_ = conn.Send(bgpls.Withdraw([]byte(nlri)))
			}
		}
		for nlri, attribute := range routes {
			if old, ok := sent[nlri]; !ok || old != attribute {
				_ = conn.Send(bgpls.Announce([]byte(attribute), []byte(nlri)))
			}
		}
		sent = routes
	}
}

type frrDatabase struct {
	Vertices []struct {
		ID       uint64 `json:"vertex-id"`
		Name     string
		RouterID netip.Addr `json:"router-id"`
		SR       struct {
			Lower uint32 `json:"srgb-lower"`
			Size  uint32 `json:"srgb-size"`
		} `json:"segment-routing"`
	}
	Edges []struct {
		From       uint64 `json:"local-vertex-id"`
		To         uint64 `json:"remote-vertex-id"`
		Metric     uint32
		Attributes struct {
			TEMetric   uint32     `json:"te-metric"`
			Local      netip.Addr `json:"local-address"`
			Remote     netip.Addr `json:"remote-address"`
			Reservable *float32   `json:"max-resv-link-bandwidth"`
			Delay      time.Duration
		} `json:"edge-attributes"`
		SIDs []struct {
			Label uint32 `json:"adj-sid"`
			Flags frrFlags
		} `json:"segment-routing"`
	}
	Subnets []struct {
		Prefix netip.Prefix `json:"subnet-id"`
		Vertex uint64       `json:"vertex-id"`
		SID    *struct {
			Index uint32 `json:"pref-sid"`
			Flags frrFlags
		} `json:"segment-routing"`
	}
}

type frrFlags uint8

func (f *frrFlags) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 8)
	*f = frrFlags(n)
	return err
}

// routes returns attributes by NLRI.
func (d *frrDatabase) routes() map[string]string {
	routes := map[string]string{}
	systemID := func(vertex uint64) bgpls.IGPID { return bgpls.IGPID(binary.BigEndian.AppendUint64(nil, vertex)[2:]) }
	add := func(vertex uint64, n bgpls.NLRI, a bgpls.Attribute) {
		n.Domain, n.Local = ted.Domain{Protocol: bgpls.ISISLevel2}, systemID(vertex)
		routes[string(n.Bytes())] = string(a.Bytes())
	}
	for _, v := range d.Vertices {
		if v.RouterID.IsValid() && v.SR.Size > 0 {
			srgb := []topology.LabelRange{{First: v.SR.Lower, Last: v.SR.Lower + v.SR.Size - 1}}
			add(v.ID, bgpls.NLRI{Type: bgpls.NodeNLRI}, bgpls.Attribute{Name: v.Name, RouterIDs: []netip.Addr{v.RouterID}, SRGB: srgb})
		}
	}
	for _, e := range d.Edges {
		if te := e.Attributes; e.To != 0 && te.Local.IsValid() && te.Remote.IsValid() {
			a := bgpls.Attribute{IGPMetric: &e.Metric, TE: bgpls.TE{TEMetric: te.TEMetric, Reservable: te.Reservable, Delay: te.Delay * time.Microsecond}}
			for _, sid := range e.SIDs {
				a.AdjacencySIDs = append(a.AdjacencySIDs, bgpls.SID{Flags: uint8(sid.Flags), Value: sid.Label})
			}
			add(e.From, bgpls.NLRI{Type: bgpls.LinkNLRI, Remote: systemID(e.To), LocalAddresses: []netip.Addr{te.Local}, RemoteAddresses: []netip.Addr{te.Remote}}, a)
		}
	}
	for _, s := range d.Subnets {
		var a bgpls.Attribute
		if s.SID != nil {
			a.PrefixSIDs = []bgpls.SID{{Flags: uint8(s.SID.Flags), Value: s.SID.Index, Wide: true}}
		}
		add(s.Vertex, bgpls.NLRI{Type: bgpls.Prefix4NLRI, Prefix: s.Prefix.Masked()}, a)
	}
	return routes
}
