package sim

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The oracle for invariants 9 and 10. It sees only the routers: what they are
// sent, and where their traffic goes.

// epoch is a stretch of a run from one state of rest to the next.
type epoch struct {
	// backbones is every state that the network has had in it, the first at its very start.
	backbones []*backbone
	// outOfDate means that the PCE may have acted on a network or a load that had
	// changed behind its back. Bandwidth and reasons are then judged only at rest.
	outOfDate bool
	// noTopology means that the PCE has no topology.
	noTopology bool
	// prompt means that every router obeys at once, nothing fails, and no LSP is reconfigured.
	prompt bool
	// excess is the most by which each link has been overbooked.
	excess matrix[float64]
	// evicted has what each LSP took on a link that it left only because that link was overbooked.
	evicted matrix[[]float64]
}

// slack absorbs the rounding of thirds.
const slack = 1e-4

func (n *contention) flowOf(d *demand) flow { return n.backbone.forward(d.from, n.routeOf(d)) }

// load returns the units on each link, without those of one demand.
func (n *contention) load(except *demand) (load matrix[float64]) {
	for _, d := range n.demands {
		if units := n.unitsOf(d); d != except && units > 0 {
			f := n.flowOf(d)
			for from, to := range f.links {
				load[from][to] += f.share[from][to] * units
			}
		}
	}
	return load
}

func (n *contention) noteExcess() {
	load := n.load(nil)
	for from := range backboneNodes {
		for to, w := range n.backbone.links[from] {
			n.epoch.excess[from][to] = max(n.epoch.excess[from][to], load[from][to]-float64(w.capacity))
		}
	}
}

// checkRoute is invariant 9: no path that the PCE gives breaks a constraint.
func (n *contention) checkRoute(d *demand, route []pcep.Hop) {
	var violation string
	for _, b := range n.epoch.backbones {
		if violation = d.violation(b, new(b.forward(d.from, route))); violation == "" {
			break
		}
	}
	switch {
	case n.epoch.noTopology:
		violation = "comes from a PCE that has no topology"
	case d.kind == static || d.kind == flexAlgo:
		violation = "is not the PCE's to give"
	case violation == "":
		return
	}
	n.w.failf("invariant 9: the path %v for %+v %s", describe.Hops(route), *d, violation)
}

// checkUpdate is invariant 9 for an update: it keeps the constraints, and has a reason.
func (n *contention) checkUpdate(d *demand, u pcep.Update) {
	n.checkRoute(d, u.ERO.Hops)
	for _, want := range d.attributes() {
		if d.kind == delegated && !slices.ContainsFunc(u.Objects, func(o pcep.Object) bool { return reflect.DeepEqual(o.Body, want) }) {
			n.w.failf("invariant 9: the update for %+v drops %T%+v", *d, want, want)
		}
	}
	if n.epoch.outOfDate {
		return
	}
	old, next := n.flowOf(d), n.backbone.forward(d.from, u.ERO.Hops)
	var overbooked [][2]int
	for from, to := range old.links {
		if n.epoch.excess[from][to] > slack && n.unitsOf(d) > 0 {
			overbooked = append(overbooked, [2]int{from, to})
		}
	}
	switch {
	case d.violation(n.backbone, &old) != "":
		n.w.saw("moved off a broken path")
	case unitsIn(u.Objects) != n.unitsOf(d):
		n.w.saw("resized")
	case d.cost(&next) < d.cost(&old):
		n.w.saw("moved to a better path")
	case reflect.DeepEqual(n.routeOf(d), u.ERO.Hops) && !n.epoch.prompt:
		n.w.saw("update repeated")
	case len(overbooked) > 0:
		n.w.saw("moved off an overbooked link")
		if from, to := overbooked[0][0], overbooked[0][1]; len(overbooked) == 1 {
			n.epoch.evicted[from][to] = append(n.epoch.evicted[from][to], (old.share[from][to]-next.share[from][to])*float64(d.units))
		}
	default:
		n.w.failf("invariant 9: %+v is moved from %v to %v without need", *d, describe.Hops(n.routeOf(d)), describe.Hops(u.ERO.Hops))
	}
}

// checkMove is invariant 10: a router that takes the PCE's path overbooks no link by it.
func (n *contention) checkMove(d *demand, move func()) {
	before := n.load(nil)
	move()
	after, f := n.load(nil), n.flowOf(d)
	for from, to := range f.links {
		if capacity := float64(n.backbone.links[from][to].capacity); !n.epoch.outOfDate && after[from][to] > max(before[from][to], capacity)+slack {
			n.w.failf("invariant 10: %+v on %v puts %g units on r%d-r%d, which has %g", *d, describe.Hops(n.routeOf(d)), after[from][to], from, to, capacity)
		}
	}
}

// fits reports whether a flow has room beside the load of all others.
func (n *contention) fits(d *demand, f *flow, others *matrix[float64]) bool {
	for from, to := range f.links {
		if d.units > 0 && others[from][to]+f.share[from][to]*float64(d.units) > float64(n.backbone.links[from][to].capacity)+slack {
			return false
		}
	}
	return true
}

// checkRest holds once updates have stopped: no LSP that the PCE controls has a
// better place to be, and no more were moved off a link than had to be.
func (n *contention) checkRest() {
	for _, d := range n.demands {
		if path, ok := n.pathOf(d); d.kind == flexAlgo && ok && path.LSP.Flags.Has(pcep.LSPDelegate) && !n.epoch.noTopology {
			n.w.failf("at rest the PCE still holds the delegation of %+v, which it cannot serve", *d)
		}
		if _, exists := n.pathOf(d); d.deleted && exists {
			n.w.failf("at rest the router still has the LSP of the deleted %+v", *d)
		}
		if d.controlled() && !n.epoch.noTopology {
			n.checkPlace(d)
		}
	}
	for from := range backboneNodes {
		for to, evicted := range n.epoch.evicted[from] {
			var sum float64
			for _, units := range evicted {
				sum += units
			}
			if excess := n.epoch.excess[from][to]; n.epoch.prompt && !n.epoch.outOfDate && len(evicted) > 1 && sum-slices.Max(evicted) > excess-slack {
				n.w.failf("invariant 9: r%d-r%d had %g units too many, and LSPs of %v were moved off it", from, to, excess, evicted)
			}
		}
	}
}

func (n *contention) checkPlace(d *demand) {
	others, current := n.load(d), n.flowOf(d)
	fault := d.violation(n.backbone, &current)
	if fault == "" && !n.fits(d, &current, &others) {
		fault = "is overbooked"
	}
	if fault == "" && n.unitsOf(d) != float64(d.units) {
		fault = fmt.Sprint("has ", n.unitsOf(d), " units")
	}
	for _, route := range n.backbone.simplePaths(d.from, d.to) {
		f := n.backbone.forward(d.from, route)
		if d.violation(n.backbone, &f) != "" || !n.fits(d, &f, &others) {
			continue
		}
		if fault == "" && d.cost(&f) < d.cost(&current) {
			fault = fmt.Sprint("costs ", d.cost(&current))
		}
		if fault != "" {
			n.w.failf("at rest the path %v of %+v %s, and %v is free", describe.Hops(n.routeOf(d)), *d, fault, describe.Hops(route))
			return
		}
	}
	if fault != "" {
		n.w.saw("no path at rest")
	}
}
