package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// step is what one sync of all routers cost.
type step struct {
	began   time.Time
	seconds float64
	// wire is the PCRpt bytes; wal is all that etcd logged; lsps is the keys and values that are not heads.
	wire, wal, lsps float64
	// memory is the instance's peak, and idle its memory before the first router.
	memory, idle float64
}

// life is a full sync, a failover with nothing changed, and one with 1% changed.
type life struct{ full, skipped, delta step }

// step starts an instance, kills the one before it, and times the routers' sync from there.
func (r *rig) step(ctx context.Context, all routers, mode admin.SyncMode) (s step, err error) {
	var previous *process.Instance
	if len(r.instances) > 0 {
		previous = r.instances[len(r.instances)-1]
	}
	instance, err := r.start(ctx)
	if err != nil {
		return s, err
	}
	const walMetric = "etcd_disk_wal_write_bytes_total"
	before, errBefore := r.client.Get(ctx, "ready")
	walBefore, errWAL := r.etcdMetric(ctx, walMetric)
	s.idle, err = memory(instance, "VmRSS")
	if err := errors.Join(errBefore, errWAL, err); err != nil {
		return s, err
	}

	s.began = time.Now()
	if previous != nil {
		previous.Stop()
		all.close()
	}
	if err := r.sync(ctx, all, mode, to(instance)); err != nil {
		return s, err
	}
	s.seconds, s.wire = time.Since(s.began).Seconds(), float64(all.sent())

	var errMemory, errLSPs error
	s.memory, errMemory = memory(instance, "VmHWM")
	s.wal, errWAL = r.etcdMetric(ctx, walMetric)
	s.wal -= walBefore
	// One sync replaces none of its own chunks.
	s.lsps, errLSPs = r.bytesUnder(ctx, strings.TrimSuffix(r.store.Keys.Chunks(""), "/"), before.Header.Revision)
	return s, errors.Join(errMemory, errWAL, errLSPs)
}

// bytesUnder adds up the keys and values that were written after a revision.
func (r *rig) bytesUnder(ctx context.Context, prefix string, since int64) (total float64, err error) {
	found, err := r.client.Get(ctx, prefix, clientv3.WithPrefix(), clientv3.WithMinModRev(since+1))
	if err != nil {
		return 0, err
	}
	for _, kv := range found.Kvs {
		total += float64(len(kv.Key) + len(kv.Value))
	}
	return total, nil
}

func (b *bench) lives(ctx context.Context, pccs, lsps int) ([]life, error) {
	lives := make([]life, b.runs)
	for i := range lives {
		all, l := newRouters(pccs, profile{lsps: lsps, flags: pcc.RFC8232}), &lives[i]
		err := b.withRig(ctx, func(r *rig) (err error) {
			defer all.close()
			if l.full, err = r.step(ctx, all, admin.Full); err != nil {
				return err
			}
			if l.skipped, err = r.step(ctx, all, admin.Skipped); err != nil || lsps < 100 {
				return err
			}
			for _, router := range all {
				router.change(lsps / 100)
			}
			l.delta, err = r.step(ctx, all, admin.Delta)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return lives, nil
}

// floor is the time that a new etcd needs for the same bytes as one plain value for each PCC.
func (b *bench) floor(ctx context.Context) (seconds float64, err error) {
	const writers = 8
	var values []string
	for _, r := range newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8232}) {
		values = append(values, string(r.wire))
	}
	times := make([]float64, b.runs)
	for i := 0; i < b.runs && err == nil; i++ {
		err = b.withRig(ctx, func(r *rig) error {
			var writing errgroup.Group
			writing.SetLimit(writers)
			began := time.Now()
			defer func() { times[i] = time.Since(began).Seconds() }()
			for n, value := range values {
				writing.Go(func() error {
					_, err := r.client.Put(ctx, fmt.Sprint("floor/", n), value)
					return err
				})
			}
			return writing.Wait()
		})
	}
	return median(times, func(t float64) float64 { return t }), err
}

func (b *bench) targets(ctx context.Context) error {
	floor, errFloor := b.floor(ctx)
	loaded, errLoaded := b.lives(ctx, b.pccs, b.lsps)
	empty, errEmpty := b.lives(ctx, b.pccs, 0)
	var first, again step
	errAgain := b.withRig(ctx, func(r *rig) (err error) {
		all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8231})
		defer all.close()
		if first, err = r.step(ctx, all, admin.Full); err == nil {
			again, err = r.step(ctx, all, admin.Full)
		}
		return err
	})
	if err := errors.Join(errFloor, errLoaded, errEmpty, errAgain); err != nil {
		return err
	}
	of := func(f func(life) float64) float64 { return median(loaded, f) }
	total, full := float64(b.pccs*b.lsps), of(func(l life) float64 { return l.full.seconds })
	peak, skip := of(func(l life) float64 { return l.full.memory }), of(func(l life) float64 { return l.skipped.seconds })
	bare := median(empty, func(l life) float64 { return l.skipped.seconds })
	wire, wal := of(func(l life) float64 { return l.full.wire }), of(func(l life) float64 { return l.full.wal })
	// A skip is all session set-up, and no more.
	deltaWire, deltaWAL := of(func(l life) float64 { return l.delta.wire }), of(func(l life) float64 { return l.delta.wal - l.skipped.wal })
	chunks, deltaChunks := of(func(l life) float64 { return l.full.lsps }), of(func(l life) float64 { return l.delta.lsps })

	say("%d PCCs with %d LSPs each, %.0f bytes a report; the median of %d runs.\n", b.pccs, b.lsps, wire/total, b.runs)
	say("| Work | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
	say("| Full sync, until committed | %.2f s | floor %.2f s | %.2f | 2 |", full, floor, full/floor)
	say("| Peak memory | %.0f MB | | %.0f bytes an LSP | 350 |", peak/1e6, peak/total)
	say("| Peak memory after a failover | %.0f MB | | | |", of(func(l life) float64 { return max(l.skipped.memory, l.delta.memory) })/1e6)
	say("| SIGKILL until all have skipped, none refused | %.2f s | no LSPs %.2f s | %.2f | 1.5 |", skip, bare, skip/bare)
	say("| SIGKILL with 1%% changed | %.2f s | | | |", of(func(l life) float64 { return l.delta.seconds }))
	say("| Its reports on the wire | %.2f MB | full %.1f MB | %.1f%% | 3%% |", deltaWire/1e6, wire/1e6, 100*deltaWire/wire)
	say("| Its bytes in etcd's log, beyond a skip's | %.2f MB | full %.1f MB | %.1f%% | 3%% |", deltaWAL/1e6, wal/1e6, 100*deltaWAL/wal)
	say("| Its chunks alone | %.2f MB | full %.1f MB | %.1f%% | |", deltaChunks/1e6, chunks/1e6, 100*deltaChunks/chunks)
	say("| Unchanged full sync, chunks written | %.0f bytes | first %.1f MB | %.1f%% | 1%% |", again.lsps, first.lsps/1e6, 100*again.lsps/first.lsps)
	return nil
}

// foreign knows that a PCE has read a router's sync when it acts on the Close that
// follows: any PCE must then close the connection (RFC 5440 section 6.8).
func (b *bench) foreign(ctx context.Context) error {
	all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8231})
	defer all.close()
	began := time.Now()
	var connecting errgroup.Group
	for n, r := range all {
		connecting.Go(func() error {
			in, err := r.connect(ctx, dialerOf(n, b.pce))
			if err == nil {
				err = r.send(pcep.NewMessage(pcep.MsgClose, &pcep.Close{Reason: pcep.CloseNoExplanation}))
			}
			if err == nil {
				_, err = in.await(never)
			}
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		})
	}
	if err := connecting.Wait(); err != nil {
		return err
	}
	seconds := time.Since(began).Seconds()
	say("%d LSPs in %.2f s, %.0f a second, until the PCE had read them all", b.pccs*b.lsps, seconds, float64(b.pccs*b.lsps)/seconds)
	return nil
}
