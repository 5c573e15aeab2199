package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const walMetric, entriesMetric = "etcd_disk_wal_write_bytes_total", "etcd_server_proposals_committed_total"

// step is what one sync of all routers cost.
type step struct {
	began   time.Time
	seconds float64
	// wire is the PCRpt bytes; wal is all that etcd logged; lsps is the keys and values that are not heads.
	wire, wal, lsps float64
	// entries counts those of etcd's log.
	entries float64
	// memory is the instance's peak, and idle its memory before the first router.
	memory, idle float64
	// counted is the seconds until link load has all LSPs, with a topology. cpu and etcdCPU are seconds until then.
	counted, cpu, etcdCPU float64
}

// life is a full sync, a failover with nothing changed, and one with 1% changed.
type life struct{ full, skipped, delta step }

// step starts an instance, kills the one before it, and times the routers' sync from there.
func (r *rig) step(ctx context.Context, all routers, mode admin.SyncMode) (s step, err error) {
	var previous *process.Instance
	if len(r.instances) > 0 {
		previous = r.instances[len(r.instances)-1]
	}
	instance, err := r.standby(ctx)
	if err != nil {
		return s, err
	}
	before, errBefore := r.client.Get(ctx, "ready")
	walBefore, errWAL := r.etcdMetric(ctx, walMetric)
	entriesBefore, errEntries := r.etcdMetric(ctx, entriesMetric)
	s.idle, err = memory(instance, "VmRSS")
	if err := errors.Join(errBefore, errWAL, errEntries, err); err != nil {
		return s, err
	}

	runtime.GC() // so that the generator does not collect its own garbage in the timed part
	cpu, err := r.cpuSince(ctx, instance)
	if err != nil {
		return s, err
	}
	defer r.profile(ctx, instance, string(mode))()
	s.began = time.Now()
	if previous != nil {
		previous.Stop()
		all.close()
	}
	if err := r.sync(ctx, all, mode, to(instance)); err != nil {
		return s, err
	}
	s.seconds, s.wire = time.Since(s.began).Seconds(), float64(all.sent())

	if r.learns {
		if err := checkLoad(ctx, instance, all); err != nil {
			return s, err
		}
		s.counted = time.Since(s.began).Seconds()
	}
	if s.cpu, s.etcdCPU, err = cpu(); err != nil {
		return s, err
	}

	var errMemory, errLSPs error
	s.memory, errMemory = memory(instance, "VmHWM")
	s.wal, errWAL = r.etcdMetric(ctx, walMetric)
	s.entries, errEntries = r.etcdMetric(ctx, entriesMetric)
	s.wal, s.entries = s.wal-walBefore, s.entries-entriesBefore
	// One sync replaces none of its own chunks.
	s.lsps, errLSPs = r.bytesUnder(ctx, strings.TrimSuffix(r.store.Keys.Chunks(""), "/"), before.Header.Revision)
	return s, errors.Join(errMemory, errWAL, errEntries, errLSPs)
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
			r.learns = !b.noTopology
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
			runtime.GC()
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
