package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// churn runs with the topology, and then without it for as long as it takes to compare etcd's writes.
func (b *bench) churn(ctx context.Context) error {
	brief := *b
	brief.noTopology, brief.soak, brief.profiles = true, min(b.soak, time.Minute), ""
	with, err := b.churnOnce(ctx)
	if err != nil || b.noTopology {
		return err
	}
	say("\nWith no topology:\n")
	without, err := brief.churnOnce(ctx)
	say("\netcd logged %.0f bytes a report, and %.0f with no topology: %.2f times as many (target 2).", with, without, with/without)
	return err
}

// churnOnce sends each report in a write of its own, from all routers in turn. It returns the bytes that etcd logged for each.
func (b *bench) churnOnce(ctx context.Context) (logged float64, err error) {
	err = b.withRig(ctx, func(r *rig) error {
		all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8232})
		defer all.close()
		r.learns, r.profiles = !b.noTopology, ""
		_, errSync := r.step(ctx, all, admin.Full)
		before, errBefore := r.etcdMetric(ctx, walMetric)
		if err := errors.Join(errSync, errBefore); err != nil {
			return err
		}
		instance, began := r.instances[0], time.Now()
		var sent atomic.Int64
		var tasks errgroup.Group
		tasks.Go(func() error {
			for time.Since(began) < b.soak && ctx.Err() == nil {
				time.Sleep(5 * time.Millisecond)
				for due := int64(min(time.Since(began), b.soak).Seconds() * float64(b.rate)); sent.Load() < due && time.Since(began) < b.soak; {
					if err := all[sent.Add(1)%int64(len(all))].report(); err != nil {
						return err
					}
				}
			}
			return ctx.Err()
		})
		tasks.Go(func() error { return b.observe(ctx, r, began, &sent) })
		tasks.Go(func() error { return saveProfiles(ctx, "http://"+instance.Metrics, b.profiles, "churn-pcepd", 20) })
		if err := errors.Join(tasks.Wait(), saveProfiles(ctx, r.endpoint, b.profiles, "churn-etcd", 1)); err != nil {
			return err
		}
		errEnd := conclude(ctx, r, all)
		after, errAfter := r.etcdMetric(ctx, walMetric)
		if logged = (after - before) / float64(sent.Load()); r.learns {
			errEnd = errors.Join(errEnd, checkLoad(ctx, instance, all))
		}
		return errors.Join(errEnd, errAfter)
	})
	return logged, err
}

func (b *bench) observe(ctx context.Context, r *rig, began time.Time, sent *atomic.Int64) error {
	const rows = 10
	say("| After | Reports a second | Memory | etcd's file | etcd's memory | Its heap | Its log entries |\n|---|---|---|---|---|---|---|")
	var last int64
	for row := time.Duration(1); row <= rows; row++ {
		select {
		case <-time.After(time.Until(began.Add(b.soak * row / rows))):
		case <-ctx.Done():
			return ctx.Err()
		}
		now := sent.Load()
		resident, errMemory := memory(r.instances[0], "VmRSS")
		size, errSize := r.etcdMetric(ctx, "etcd_mvcc_db_total_size_in_bytes")
		etcdResident, errEtcd := r.etcdMetric(ctx, "process_resident_memory_bytes")
		heap, errHeap := r.etcdMetric(ctx, "go_memstats_heap_inuse_bytes")
		entries, errEntries := r.etcdMetric(ctx, entriesMetric)
		if err := errors.Join(errMemory, errSize, errEtcd, errHeap, errEntries); err != nil {
			return err
		}
		say("| %v | %.0f | %.0f MB | %.0f MB | %.0f MB | %.0f MB | %.0f |", b.soak*row/rows, float64(now-last)/(b.soak/rows).Seconds(), resident/1e6, size/1e6, etcdResident/1e6, heap/1e6, entries)
		last = now
	}
	return nil
}

// conclude waits for etcd to have every router's last version.
func conclude(ctx context.Context, r *rig, all routers) error {
	deadline := time.Now().Add(time.Minute)
	for _, router := range all {
		for head, err := r.store.Head(ctx, router.id); head.Version != router.version; head, err = r.store.Head(ctx, router.id) {
			if err != nil || time.Now().After(deadline) {
				return errors.Join(err, fmt.Errorf("%s is at version %d, and etcd at %d", router.id, router.version, head.Version))
			}
		}
		if router.lost.Load() {
			return fmt.Errorf("%s lost its session", router.id)
		}
	}
	metrics, err := fetch(ctx, "http://"+r.instances[0].Metrics+"/metrics")
	commits, err := numberAfter(metrics, err, "pcepd_commit_lag_seconds_count")
	say("\nNo session was lost. Commit lag over %.0f commits: p50 %.2f s, p99 %.2f s.", commits, quantile(metrics, 0.5*commits), quantile(metrics, 0.99*commits))
	return err
}

var lagBucket = regexp.MustCompile(`pcepd_commit_lag_seconds_bucket\{le="(\S+)"\} (\S+)`)

// quantile interpolates within a bucket, as Prometheus does.
func quantile(metrics []byte, rank float64) (seconds float64) {
	var below float64
	for _, match := range lagBucket.FindAllSubmatch(metrics, -1) {
		bound, _ := strconv.ParseFloat(string(match[1]), 64)
		count, _ := strconv.ParseFloat(string(match[2]), 64)
		if count >= rank {
			return seconds + (bound-seconds)*(rank-below)/(count-below)
		}
		seconds, below = bound, count
	}
	return seconds
}
