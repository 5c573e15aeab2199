package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// lastRelease returns the same benchmark for the last release, which learns no topology.
func (b *bench) lastRelease() *bench {
	release := *b
	release.pcepd, release.noTopology, release.profiles = b.release, true, ""
	return &release
}

func fullSeconds(l life) float64 { return l.full.seconds }
func skipSeconds(l life) float64 { return l.skipped.seconds }

// peak returns the worst memory of any instance in any run.
func peak(lives []life) (bytes float64) {
	for _, l := range lives {
		bytes = max(bytes, l.full.memory, l.skipped.memory, l.delta.memory)
	}
	return bytes
}

// targets has the headline figures.
func (b *bench) targets(ctx context.Context) error {
	bare := *b
	bare.noTopology, bare.profiles = true, ""
	floor, errFloor := b.floor(ctx)
	empty, errEmpty := bare.lives(ctx, b.pccs, 0)
	loaded, errLoaded := b.lives(ctx, b.pccs, b.lsps)
	plain, errPlain := bare.lives(ctx, b.pccs, b.lsps)
	oldEmpty, errOldEmpty := b.lastRelease().lives(ctx, b.pccs, 0)
	old, errOld := b.lastRelease().lives(ctx, b.pccs, b.lsps)
	if err := errors.Join(errFloor, errEmpty, errLoaded, errPlain, errOldEmpty, errOld); err != nil {
		return err
	}
	of := func(f func(life) float64) float64 { return median(loaded, f) }
	total, full, open, oldOpen := float64(b.pccs*b.lsps), of(fullSeconds), median(empty, fullSeconds), median(oldEmpty, fullSeconds)
	counted, skip, oldSkip := of(func(l life) float64 { return l.full.counted }), of(skipSeconds), median(old, skipSeconds)

	say("%d PCCs with %d LSPs each, %.0f bytes a report; medians of %d runs.\n", b.pccs, b.lsps, of(func(l life) float64 { return l.full.wire })/total, b.runs)
	say("| Work | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
	say("| Full sync, until committed | %.2f s | the last release, with no topology, %.2f s | | |", full, median(old, fullSeconds))
	say("| The same, session set-up aside | %.2f s | the floor, %.2f s | %.2f | 1 |", full-open, floor, (full-open)/floor)
	say("| The same with no topology | %.2f s | the floor | %.2f | |", median(plain, fullSeconds)-open, (median(plain, fullSeconds)-open)/floor)
	say("| Opening the sessions | %.2f s | the last release, %.2f s | %.2f | 0.5 |", open, oldOpen, open/oldOpen)
	say("| Until all link load is counted | %.2f s | the full sync | %.2f | 1.5 |", counted, counted/full)
	say("| CPU time until then | pcepd %.2f s | etcd %.2f s | | |", of(func(l life) float64 { return l.full.cpu }), of(func(l life) float64 { return l.full.etcdCPU }))
	say("| Peak memory, worst run | %.0f MB | | %.0f bytes an LSP | 400 |", peak(loaded)/1e6, peak(loaded)/total)
	say("| The same with no topology | %.0f MB | the last release, %.0f MB | %.0f bytes an LSP | 300 |", peak(plain)/1e6, peak(old)/1e6, peak(plain)/total)
	say("| SIGKILL until all have skipped, none refused | %.2f s | the last release, %.2f s | %.2f | 0.5 |", skip, oldSkip, skip/oldSkip)
	say("| The same with no topology | %.2f s | the last release | %.2f | |", median(plain, skipSeconds), median(plain, skipSeconds)/oldSkip)
	return b.deltas(ctx, loaded)
}

// tenfold compares a failover with one that has ten times the LSPs. A refusal is an error.
func (b *bench) tenfold(ctx context.Context) error {
	say("| LSPs | Full sync | Peak memory in it | SIGKILL until all have skipped | Ratio | Target |\n|---|---|---|---|---|---|")
	var first float64
	for _, lsps := range []int{b.lsps, 10 * b.lsps} {
		lives, err := b.lives(ctx, b.pccs, lsps)
		if err != nil {
			return err
		}
		skip := median(lives, skipSeconds)
		first = cmp.Or(first, skip)
		say("| %d | %.2f s | %.0f MB | %.2f s | %.2f | 2 |", b.pccs*lsps, median(lives, fullSeconds), median(lives, func(l life) float64 { return l.full.memory })/1e6, skip, skip/first)
	}
	return nil
}

// deltas is what a sync that changes little, or nothing, costs.
func (b *bench) deltas(ctx context.Context, loaded []life) error {
	var first, again step
	err := b.withRig(ctx, func(r *rig) (err error) {
		all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8231})
		defer all.close()
		r.learns, r.profiles = !b.noTopology, ""
		if first, err = r.step(ctx, all, admin.Full); err == nil {
			again, err = r.step(ctx, all, admin.Full)
		}
		return err
	})
	if err != nil {
		return err
	}
	of := func(f func(life) float64) float64 { return median(loaded, f) }
	wire, wal := of(func(l life) float64 { return l.full.wire }), of(func(l life) float64 { return l.full.wal })
	// A skip is all session set-up, and no more.
	deltaWire, deltaWAL := of(func(l life) float64 { return l.delta.wire }), of(func(l life) float64 { return l.delta.wal - l.skipped.wal })
	say("| SIGKILL with 1%% changed | %.2f s | | | |", of(func(l life) float64 { return l.delta.seconds }))
	say("| Its reports on the wire | %.2f MB | full %.1f MB | %.1f%% | 3%% |", deltaWire/1e6, wire/1e6, 100*deltaWire/wire)
	say("| Its bytes in etcd's log, beyond a skip's | %.2f MB | full %.1f MB | %.1f%% | 3%% |", deltaWAL/1e6, wal/1e6, 100*deltaWAL/wal)
	say("| Unchanged full sync, chunks written | %.0f bytes | first %.1f MB | %.1f%% | 1%% |", again.lsps, first.lsps/1e6, 100*again.lsps/first.lsps)
	return nil
}

// once shows each step of each run, for tuning.
func (b *bench) once(ctx context.Context) error {
	lives, err := b.lives(ctx, b.pccs, b.lsps)
	say("| Step | Until committed | Until counted | pcepd's CPU | etcd's CPU | etcd's log entries | Memory before | Peak |\n|---|---|---|---|---|---|---|---|")
	for _, l := range lives {
		for i, s := range []step{l.full, l.skipped, l.delta} {
			say("| %s | %.2f s | %.2f s | %.2f s | %.2f s | %.0f | %.0f MB | %.0f MB |", []string{"Full", "Skipped", "Delta"}[i], s.seconds, s.counted, s.cpu, s.etcdCPU, s.entries, s.idle/1e6, s.memory/1e6)
		}
	}
	return err
}
