package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// mesh is a ring of the nodes that the routers' hops name, each with one more link to anywhere.
func mesh() *topology.Topology {
	t, random := &topology.Topology{}, rand.New(rand.NewPCG(1, 0))
	for n := 1; n <= nodes; n++ {
		t.Nodes = append(t.Nodes, topology.Node{Name: fmt.Sprint("pcc", n), RouterID: routerID(n), NodeSID: uint32(firstSID + n)})
	}
	for a := range nodes {
		for _, step := range []int{1, 2 + random.IntN(nodes-3)} {
			metric := 1 + random.Uint32N(100)
			t.Links = append(t.Links, topology.Link{A: t.Nodes[a].Name, B: t.Nodes[(a+step)%nodes].Name, IGPMetric: metric, TEMetric: metric})
		}
	}
	return t
}

// withTopology has the PCE follow every LSP over the links, and account for its bandwidth.
func (b *bench) withTopology(ctx context.Context) error {
	cfg := settings.Default()
	cfg.AdmitAny, cfg.Topology = true, mesh()
	say("%d nodes and %d links; one run.\n", len(cfg.Topology.Nodes), len(cfg.Topology.Links))
	say("| LSPs | Full sync | Until all load is stored | Peak memory | Stored load | Failover |\n|---|---|---|---|---|---|")
	for _, lsps := range []int{b.lsps / 10, b.lsps} {
		all := newRouters(b.pccs, profile{lsps: lsps, flags: pcc.RFC8232, direct: true})
		err := b.withRig(ctx, func(r *rig) error {
			defer all.close()
			if err := r.store.PutConfig(ctx, cfg); err != nil {
				return err
			}
			return r.account(ctx, all)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) account(ctx context.Context, all routers) error {
	full, err := r.step(ctx, all, admin.Full)
	if err != nil {
		return err
	}
	for plans := int64(0); plans < int64(len(all)); time.Sleep(50 * time.Millisecond) {
		found, err := r.client.Get(ctx, r.store.Keys.Plans(), clientv3.WithPrefix(), clientv3.WithCountOnly())
		if err != nil || time.Since(full.began) > patience {
			return errors.Join(err, fmt.Errorf("only %d routers have their load stored", plans))
		}
		plans = found.Count
	}
	accounted := time.Since(full.began).Seconds()
	peak, errMemory := memory(r.instances[0], "VmHWM")
	stored, errStored := r.bytesUnder(ctx, r.store.Keys.Plans(), 0)
	skipped, errSkipped := r.step(ctx, all, admin.Skipped)
	if err := errors.Join(errMemory, errStored, errSkipped); err != nil {
		return err
	}
	say("| %d | %.2f s | %.1f s | %.0f MB | %.1f MB | %.2f s |", len(all)*all[0].lsps, full.seconds, accounted, peak/1e6, stored/1e6, skipped.seconds)
	return nil
}
