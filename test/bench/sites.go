package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// maxDeltaShare is the target: the most of a full sync's bytes that a failover with 1% changed may send.
const maxDeltaShare = 0.03

// sites measures a state-sync session between two clusters, with an etcd each. The routers are all at west.
func (b *bench) sites(ctx context.Context) error {
	return b.withRig(ctx, func(east *rig) error {
		return b.withRig(ctx, func(west *rig) error { return b.twoSites(ctx, east, west) })
	})
}

func (b *bench) twoSites(ctx context.Context, east, west *rig) error {
	all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8232})
	defer all.close()
	// East dials, so west needs no address.
	if err := west.store.PutConfig(ctx, siteConfig("west", "east", "")); err != nil {
		return err
	}
	say("%d routers with %d LSPs each. Before the second and third sync, the instances of both sites are killed.\n", b.pccs, b.lsps)
	say("| State sync | Reports | Bytes | Share of full | Seconds | Sender's peak memory | Receiver's CPU seconds | Receiver's peak memory |")
	say("|---|---|---|---|---|---|---|---|")
	var full int
	for _, run := range []struct {
		name    string
		changed int
		routers admin.SyncMode
	}{{"The first", 0, admin.Full}, {"After a failover, nothing changed", 0, admin.Skipped}, {"After a failover, 1% changed", max(1, b.lsps/100), admin.Delta}} {
		for _, i := range east.instances {
			i.Stop()
		}
		for _, r := range all {
			r.change(run.changed)
		}
		if _, err := west.step(ctx, all, run.routers); err != nil {
			return err
		}
		sender := west.instances[len(west.instances)-1]
		cfg, began := siteConfig("east", "west", sender.PCEP), time.Now()
		if err := east.store.PutConfig(ctx, cfg); err != nil {
			return err
		}
		receiver, err := east.start(ctx)
		if err != nil {
			return err
		}
		sync, err := east.awaitStateSync(ctx, cfg, began, b.pccs*b.lsps)
		if err != nil {
			return err
		}
		if full == 0 {
			full = sync.Bytes
		}
		share := float64(sync.Bytes) / float64(full)
		if err := sayStateSync(ctx, run.name, sync, share, time.Since(began), sender, receiver); err != nil {
			return err
		}
		if run.changed > 0 && (sync.Reports != run.changed*b.pccs || share > maxDeltaShare) {
			return fmt.Errorf("the target is %d reports in at most %.0f%% of the bytes", run.changed*b.pccs, 100*maxDeltaShare)
		}
	}
	return nil
}

func siteConfig(id, other, address string) *settings.Config {
	cfg := settings.Default()
	cfg.SpeakerEntityID, cfg.AdmitAny = id, true
	cfg.PCEs = []settings.PCE{{Peer: settings.Peer{Name: other, SpeakerEntityID: other}, Address: address}}
	return cfg
}

// awaitStateSync returns the first sync after a time, once it is committed.
func (r *rig) awaitStateSync(ctx context.Context, cfg *settings.Config, after time.Time, lsps int) (*admin.Sync, error) {
	var pce admin.PCE
	for ; time.Since(after) < patience && ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		pces, err := r.store.PCEs(ctx, cfg)
		if err != nil {
			continue
		}
		if pce = pces[0]; pce.Sync != admin.Synced || pce.LastSync.Time.Before(after) {
			continue
		}
		if pce.LSPCount != lsps {
			return nil, fmt.Errorf("expected %d LSPs: %+v", lsps, pce)
		}
		return pce.LastSync, nil
	}
	return nil, fmt.Errorf("the state sync was not committed within %v: %+v", patience, pce.LastError)
}

func sayStateSync(ctx context.Context, name string, sync *admin.Sync, share float64, took time.Duration, sender, receiver *process.Instance) error {
	senderPeak, errSender := memory(sender, "VmHWM")
	receiverPeak, errReceiver := memory(receiver, "VmHWM")
	text, err := fetch(ctx, "http://"+receiver.Metrics+"/metrics")
	cpu, err := numberAfter(text, err, "process_cpu_seconds_total")
	say("| %s: %s | %d | %d | %.2f%% | %.1f | %.0f MB | %.1f | %.0f MB |",
		name, sync.Mode, sync.Reports, sync.Bytes, 100*share, took.Seconds(), senderPeak/1e6, cpu, receiverPeak/1e6)
	return errors.Join(errSender, errReceiver, err)
}
