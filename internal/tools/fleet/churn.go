package fleet

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Churn makes changes at a rate a second over all routers, in turn, until ctx ends.
func (f *Fleet) Churn(ctx context.Context, perSecond float64) {
	tick := time.NewTicker(10 * time.Millisecond)
	defer tick.Stop()
	for began, made := time.Now(), 0; ; {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
		for due := int(time.Since(began).Seconds() * perSecond); made < due && ctx.Err() == nil; made++ {
			f.Routers[made%len(f.Routers)].Change()
		}
	}
}

// Reroute gives n different LSPs a new path, with one report each.
func (r *Router) Reroute(n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, i := range r.random.Perm(len(r.plspIDs))[:min(n, len(r.plspIDs))] {
		paths := r.Paths(r.plspIDs[i])
		r.reroute(paths[len(paths)-1])
	}
}

// Change makes one change of any kind: a new path, a step of make-before-break,
// a flap, an addition or a removal. The number of LSPs stays near its first.
func (r *Router) Change() {
	r.mu.Lock()
	defer r.mu.Unlock()
	dice := r.random.IntN(10)
	if len(r.plspIDs) == 0 || dice < 2 && len(r.plspIDs) < r.size {
		r.add()
		return
	}
	i := r.random.IntN(len(r.plspIDs))
	paths := r.Paths(r.plspIDs[i])
	lsp := paths[len(paths)-1]
	switch {
	case dice == 0:
		r.Remove(lsp.PLSPID, 0)
		r.plspIDs = slices.Delete(r.plspIDs, i, i+1)
	case len(paths) > 1:
		r.Remove(lsp.PLSPID, paths[0].LSPID)
	case dice == 2:
		lsp.LSPID, lsp.State, lsp.Hops = 0, pcep.OperDown, nil
		r.set(lsp)
	case dice == 3 && lsp.SetupType == pcep.SetupRSVP:
		lsp.LSPID++
		fallthrough
	default:
		r.reroute(lsp)
	}
}

// Reboot restarts the router with as many LSPs as at first, all of them new.
// So it reaches a version that it has had before, with other contents.
func (r *Router) Reboot() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Router.Reboot()
	r.populate()
}

func (r *Router) populate() {
	r.plspIDs, r.last = nil, 0
	for range r.size {
		r.add()
	}
}

func (r *Router) add() {
	// The upper half of the PLSP-IDs is left to LSPs that a PCE initiates.
	for r.last = r.last%(pcep.MaxPLSPID/2) + 1; len(r.Paths(r.last)) > 0; {
		r.last = r.last%(pcep.MaxPLSPID/2) + 1
	}
	r.plspIDs = append(r.plspIDs, r.last)
	r.reroute(pcc.LSP{
		PLSPID: r.last, Name: fmt.Sprintf("%s-lsp%d", r.ID, r.last), SetupType: pcep.SetupType(r.last % 2),
		Source: r.Address, Destination: routerID(1 + r.random.IntN(2000)),
		Attributes: []pcep.Object{{Body: &pcep.Bandwidth{BytesPerSecond: float32(125_000 * (1 + r.random.IntN(100)))}}},
	})
}

func (r *Router) reroute(lsp pcc.LSP) {
	lsp.LSPID, lsp.State = max(lsp.LSPID, 1), pcep.OperUp
	lsp.Hops = make([]pcep.Hop, 2+r.random.IntN(3))
	for i := range lsp.Hops {
		node := 1 + r.random.IntN(2000)
		if lsp.SetupType == pcep.SetupSR {
			lsp.Hops[i].Subobject = pcep.SRLabel(uint32(16000 + node))
		} else {
			lsp.Hops[i].Subobject = pcep.PrefixHop{Prefix: netip.PrefixFrom(routerID(node), 32)}
		}
	}
	r.set(lsp)
}

// set is for LSPs made here, which are valid.
func (r *Router) set(lsp pcc.LSP) {
	if err := r.Set(lsp); err != nil {
		panic(err)
	}
}
