package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// firstPaths gives delegated SR LSPs their first paths, here and with the last release, on a declared topology.
func (b *bench) firstPaths(ctx context.Context) error {
	const perHeadEnd = 500
	all, random := make([][]pcc.LSP, b.delegated/perHeadEnd), rand.New(rand.NewPCG(1, 2))
	for head := range all {
		for plspID := uint32(1); plspID <= perHeadEnd; plspID++ {
			all[head] = append(all[head], pcc.LSP{
				PLSPID: plspID, Name: fmt.Sprint("lsp", plspID), Delegated: true, SetupType: pcep.SetupSR,
				Source: routerID(1 + head), Destination: routerID(1 + (head+1+random.IntN(rerouteNodes-1))%rerouteNodes),
			})
		}
	}
	say("%d LSPs on %d nodes. pcepd's CPU time is from the first connect until the routers' last reports are taken in.\n", len(all)*perHeadEnd, rerouteNodes)
	say("| Run | CPU | Until the last PCUpd | The last release: CPU | Until the last PCUpd | Same SID list | Ratio of CPU | Target |\n|---|---|---|---|---|---|---|---|")
	for run := 1; run <= b.runs; run++ {
		now, paths, errNow := b.timeFirstPaths(ctx, all)
		old, oldPaths, errOld := b.lastRelease().timeFirstPaths(ctx, all)
		if err := errors.Join(errNow, errOld); err != nil {
			return err
		}
		say("| %d | %.2f s | %.2f s | %.2f s | %.2f s | %d | %.2f | 0.2 |", run, now.cpu, now.seconds, old.cpu, old.seconds, samePaths(paths, oldPaths), now.cpu/old.cpu)
	}
	return nil
}

func (b *bench) timeFirstPaths(ctx context.Context, lsps [][]pcc.LSP) (first timing, paths [][]pcc.LSP, err error) {
	err = b.withRig(ctx, func(r *rig) error {
		var running sync.WaitGroup
		defer running.Wait()
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		cfg, h := settings.Default(), &headEnds{}
		cfg.AdmitAny, cfg.Topology = true, network(rerouteNodes, rerouteLinks)
		if err := errors.Join(r.store.PutConfig(ctx, cfg), h.populate(lsps)); err != nil {
			return err
		}
		if h.pce, err = r.start(ctx); err != nil {
			return err
		}
		defer r.profile(ctx, h.pce, "first-paths")()
		first, err = h.time(ctx, func() { h.connect(ctx, &running) }, pathless)
		paths = h.lsps()
		return err
	})
	return first, paths, err
}

// samePaths counts the LSPs that two releases gave the same SID list, which shows how far they did the same work.
func samePaths(now, old [][]pcc.LSP) (same int) {
	before := slices.Concat(old...)
	for i, lsp := range slices.Concat(now...) {
		if i < len(before) && lspstate.SameRoute(lsp.Hops, before[i].Hops) {
			same++
		}
	}
	return same
}
