package database

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

const (
	// maxWait is the longest wait that Next returns.
	maxWait = 250 * time.Millisecond
	// grace delays giving up a lost feed for another, which may be about to be lost
	// too; and deleting an undeclared feed, which our configuration may not have yet.
	grace = 2 * time.Second
	// returnGrace is how long the other feeds have to return after the first, when all were lost.
	returnGrace = time.Minute
)

// Next returns the writes that are due, which are independent of each other, and when to
// call again at the latest. The caller should first let the view catch up with them.
func (d *Database) Next(now time.Time) (writes []tedstore.Write, wait time.Duration) {
	if wait = maxWait; d.config == nil || d.instances == nil {
		return nil, wait
	}
	if txn := d.review(now); txn != nil {
		return []tedstore.Write{{*txn}}, wait
	}
	for _, source := range slices.Sorted(maps.Keys(d.feeds)) {
		t := d.table(source)
		var w tedstore.Write
		if s := d.sessions[source]; s != nil && t.Writable() {
			var settling time.Duration
			if w, settling = d.flush(now, s, t); settling > 0 {
				wait = min(wait, settling)
			}
		} else if t.Writable() {
			w = d.withoutSession(now, t)
		}
		if w != nil {
			writes = append(writes, w)
		}
	}
	return writes, wait
}

// withoutSession stores again a table that etcd has lost, and shows why a feed has no session.
func (d *Database) withoutSession(now time.Time, t *table) tedstore.Write {
	head, failure := t.Head, d.failures[t.Source]
	switch {
	case t.Missing && len(t.Records) > 0:
		head.EndSession("etcd lost the feed's topology, and an instance stored it again", now.UnixMilli())
	case failure == "" || t.Err != nil || !t.Missing && (head.Feed.Session != 0 || head.Feed.Error == failure):
		delete(d.failures, t.Source)
		return nil
	default:
		head.Feed.Error = failure
	}
	return t.Write(head, nil, d.random())
}

// review returns one transaction for all that depends on several feeds, or nil.
func (d *Database) review(now time.Time) *tedstore.Txn {
	var all []*tedstore.Table
	var readable []*table
	for _, t := range d.sortedTables() {
		if t.Stored() {
			all = append(all, t.Table)
		}
		if !t.Missing {
			readable = append(readable, t)
		}
	}
	heads, absent := d.deleteUndeclared(now), []uint64(nil)
	if len(heads) == 0 {
		heads, absent = d.endLostSessions(now, readable)
	}
	if len(heads) == 0 {
		heads = d.dropStale(now, readable)
	}
	if len(heads) == 0 {
		return nil
	}
	txn := d.keys.Revise(all, heads, d.random())
	for _, owner := range absent {
		txn.Expect[d.cluster.Instance(owner)] = nil // our list of instances may be behind
	}
	return &txn
}

// deleteUndeclared deletes all such tables at once, so that no LSP moves to one that is about to go.
func (d *Database) deleteUndeclared(now time.Time) map[tedstore.Source]*tedstore.Head {
	heads, due := map[tedstore.Source]*tedstore.Head{}, false
	for source, t := range d.tables {
		if _, declared := d.feeds[source]; declared || !t.Writable() {
			t.undeclaredSince = time.Time{}
			continue
		}
		t.undeclaredSince = cmp.Or(t.undeclaredSince, now)
		heads[source], due = nil, due || now.Sub(t.undeclaredSince) >= grace
	}
	if !due {
		return nil
	}
	return heads
}

// endLostSessions finds the heads that name a session which this instance no longer has, or whose instance is gone.
func (d *Database) endLostSessions(now time.Time, tables []*table) (heads map[tedstore.Source]*tedstore.Head, absent []uint64) {
	heads = map[tedstore.Source]*tedstore.Head{}
	for _, t := range tables {
		f, cause := t.Head.Feed, cmp.Or(d.failures[t.Source], "the session ended")
		if f.Session == 0 || d.sessions[t.Source] != nil || d.ownedElsewhere(t) {
			continue
		}
		if f.Owner != d.self.Incarnation {
			cause, absent = "instance "+f.Instance+" is gone", append(absent, f.Owner)
		}
		heads[t.Source] = new(t.Head)
		heads[t.Source].EndSession(cause, now.UnixMilli())
	}
	return heads, absent
}

// dropStale drops each stale domain that a live feed covers, or that has timed out.
//
// While no feed is live, domains time out only all together. The TED then goes in
// one step, and no LSP is moved off a part that went first (invariant 9).
func (d *Database) dropStale(now time.Time, tables []*table) map[tedstore.Source]*tedstore.Head {
	age := func(domain tedstore.Domain) time.Duration { return now.Sub(time.UnixMilli(domain.Since)) }
	anyLive, liveFor, allExpired := false, time.Duration(0), true
	for _, t := range tables {
		for _, domain := range t.Head.Domains {
			if domain.State == tedstore.Live {
				anyLive, liveFor = true, max(liveFor, age(domain))
			}
			allExpired = allExpired && (domain.State != tedstore.Stale || age(domain) >= d.feeds[t.Source].StaleTimeout)
		}
	}
	heads := map[tedstore.Source]*tedstore.Head{}
	for _, t := range tables {
		feed, declared := d.feeds[t.Source]
		for _, domain := range t.Head.Domains {
			if domain.State != tedstore.Stale || !declared {
				continue
			}
			expired := anyLive && age(domain) >= feed.StaleTimeout && liveFor >= min(feed.StaleTimeout, returnGrace) || !anyLive && allExpired
			if expired || age(domain) >= grace && covered(t, domain.ID, tables) {
				heads[t.Source] = cmp.Or(heads[t.Source], new(t.Head))
				heads[t.Source].SetState(domain.ID, tedstore.Dropped, now.UnixMilli())
			}
		}
	}
	return heads
}

// covered reports whether a live feed has the same IGP domain. They must share a
// router, since unrelated networks often have the same Identifier, and all IS-IS
// level 1 areas have the same Protocol-ID.
func covered(lost *table, domain ted.Domain, tables []*table) bool {
	for _, t := range tables {
		if t.Head.State(domain) != tedstore.Live || t.contents[domain] == nil || lost.contents[domain] == nil {
			continue
		}
		for router := range lost.contents[domain].routers {
			if t.contents[domain].routers[router] > 0 {
				return true
			}
		}
	}
	return false
}
