package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// demand is an LSP as its operator configured it. The oracle judges by this, and
// not by what reports and updates have made of it.
type demand struct {
	name     string
	plspID   uint32
	kind     demandKind
	setup    pcep.SetupType
	from, to int
	units    int

	byTE, avoidsRed bool
	// avoids is a node to exclude, or -1. maxHops is 0 for any number.
	avoids, maxHops int

	// revoked is a delegated LSP that its router has taken back, and deleted an intent that is to go.
	revoked, deleted bool
}

type demandKind uint8

const (
	delegated demandKind = iota
	// flexAlgo is delegated with a constraint that the PCE cannot honour.
	flexAlgo
	// static has a route of the router's own.
	static
	// requested gets its route by PCReq.
	requested
	intended
)

// controlled reports whether the PCE may move the LSP.
func (d *demand) controlled() bool {
	return d.kind == delegated && !d.revoked || d.kind == intended && !d.deleted
}

func (d *demand) cost(f *flow) int {
	if d.byTE {
		return f.te
	}
	return f.igp
}

// violation returns which constraint other than bandwidth a flow breaks, or "".
func (d *demand) violation(b *backbone, f *flow) string {
	if f.broken || f.end != d.to {
		return "does not reach the tail end"
	}
	if d.maxHops != 0 && f.hops > d.maxHops {
		return "has too many hops"
	}
	for from, to := range f.links {
		if d.avoidsRed && b.links[from][to].red || to == d.avoids {
			return "goes through what is excluded"
		}
	}
	return ""
}

// links yields each link that has some of the flow.
func (f *flow) links(yield func(from, to int) bool) {
	for from := range backboneNodes {
		for to, share := range f.share[from] {
			if share > 0 && !yield(from, to) {
				return
			}
		}
	}
}

func (d *demand) attributes() (bodies []pcep.Body) {
	if d.kind == flexAlgo {
		bodies = append(bodies, &pcep.LSPA{TLVs: pcep.TLVs{{Type: 66, Value: []byte{0, 0, 1, 128}}}})
	} else if d.avoidsRed {
		bodies = append(bodies, &pcep.LSPA{ExcludeAny: 1})
	}
	if d.units > 0 {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(d.units) * unit / 8})
	}
	if d.byTE {
		bodies = append(bodies, &pcep.Metric{Type: pcep.MetricTE})
	}
	if d.maxHops != 0 {
		bodies = append(bodies, &pcep.Metric{Type: pcep.MetricHops, Bound: true, Value: float32(d.maxHops)})
	}
	if d.avoids >= 0 {
		node := strictHop(d.avoids).Subobject.(pcep.PrefixHop)
		node.Flags = 1
		bodies = append(bodies, &pcep.XRO{Hops: []pcep.Hop{{Subobject: node}}})
	}
	return bodies
}

// path is the router's report of the demand on a route. With one, it has a
// measured metric and an operational LSPA before the RRO, as Nokia sends.
func (d *demand) path(route []pcep.Hop) lspsync.Path {
	source := routerID(d.from)
	ids, _ := pcep.LSPIdentifiers{Sender: source, LSPID: 1, ExtendedTunnelID: source, Endpoint: routerID(d.to)}.TLV()
	flags, bodies := pcep.LSPAdministrative, []pcep.Body{&pcep.ERO{Hops: route}}
	if d.kind == delegated && !d.revoked || d.kind == flexAlgo {
		flags |= pcep.LSPDelegate
	}
	if route != nil {
		flags = flags.WithOperational(pcep.OperUp)
		bodies = append(bodies, &pcep.LSPA{}, &pcep.Metric{Type: pcep.MetricIGP, Value: 20}, &pcep.RRO{Hops: route})
	}
	return lspsync.Path{
		LSP:       pcep.LSP{PLSPID: d.plspID, Flags: flags, TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte(d.name)}}},
		SetupType: d.setup, Objects: pcep.NewMessage(0, append(bodies, d.attributes()...)...).Objects,
	}
}

func (d *demand) request() pcep.Message {
	m := pcep.NewMessage(pcep.MsgPCReq, append([]pcep.Body{
		&pcep.RP{RequestID: d.plspID, TLVs: pcep.TLVs{d.setup.TLV()}}, &pcep.EndPoints{Source: routerID(d.from), Destination: routerID(d.to)},
	}, d.attributes()...)...)
	for i := range m.Objects {
		m.Objects[i].Mandatory = true
	}
	return m
}

func (d *demand) intent() settings.Intent {
	c := topology.Constraints{Bandwidth: uint64(d.units) * unit, Max: topology.Costs{Hops: uint64(d.maxHops)}}
	if d.byTE {
		c.Metric = topology.TE
	}
	if d.avoidsRed {
		c.ExcludeAny = 1
	}
	if d.avoids >= 0 {
		c.ExcludeNodes = []string{nodeName(d.avoids)}
	}
	return settings.Intent{Name: d.name, From: nodeName(d.from), To: nodeName(d.to), SetupType: d.setup, Constraints: c, Deleting: d.deleted}
}

// named reports whether an LSP's name is the demand's. The PCE adds a suffix to an intent's.
func (d *demand) named(name string) bool {
	return name == d.name || strings.HasPrefix(name, d.name+"-")
}

// newDemand favours one tail end, so that demands compete for the same links.
func (n *contention) newDemand(kind demandKind) *demand {
	w := n.w
	n.demandsMade++
	d := &demand{
		name: fmt.Sprint("d", n.demandsMade), plspID: 100 + n.demandsMade, kind: kind, setup: pick(w, []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}),
		from: w.IntN(len(w.routers)), to: pick(w, []int{3, 4, 4, 4}), units: pick(w, []int{0, 1, 1, 1, 2, 2, 3}),
		byTE: w.chance(30), avoidsRed: w.chance(20), avoids: -1, maxHops: pick(w, []int{0, 0, 0, 0, 2, 3}),
	}
	if node := w.IntN(backboneNodes); w.chance(20) && node != d.from && node != d.to {
		d.avoids = node
	}
	n.demands = append(n.demands, d)
	w.log("new demand %+v", *d)
	return d
}

// pathOf returns the demand's LSP on its router, if it has one.
func (n *contention) pathOf(d *demand) (lspsync.Path, bool) {
	db, plspID := n.w.routers[d.from].core.Sync, d.plspID
	if d.kind == intended {
		ids := db.PLSPIDs()
		if i := slices.IndexFunc(ids, func(id uint32) bool { return d.named(db.Paths(id)[0].LSP.Name()) }); i >= 0 {
			plspID = ids[i]
		}
	}
	if paths := db.Paths(plspID); len(paths) > 0 {
		return paths[len(paths)-1], true
	}
	return lspsync.Path{}, false
}

func (n *contention) routeOf(d *demand) []pcep.Hop {
	if path, ok := n.pathOf(d); ok {
		return pcep.First[*pcep.ERO](path.Objects).Hops
	}
	return nil
}

// unitsOf returns the bandwidth that the router has given the LSP. After an intent is resized, that is still the old one.
func (n *contention) unitsOf(d *demand) float64 {
	path, _ := n.pathOf(d)
	return unitsIn(path.Objects)
}

func unitsIn(objects []pcep.Object) float64 {
	if b := pcep.First[*pcep.Bandwidth](objects); b != nil {
		return float64(b.BytesPerSecond) * 8 / unit
	}
	return 0
}
