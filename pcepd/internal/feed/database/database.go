// Package database is one instance's view of the stored TED, and the writes that
// it has to make. It does no I/O, and is not safe for concurrent use.
//
// There is no leader. The instance with a feed's session writes that feed's table,
// and any instance may mark a feed as lost or drop what is stale. Each write is
// worked out afresh from the view and compares the heads that it rests on, so one
// that fails or is lost needs no repair. The graph depends on stored state alone.
package database

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/merge"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Database is one instance's view of the stored TED.
type Database struct {
	cluster store.Keys
	keys    tedstore.Keys
	self    store.Instance
	random  func() uint64

	config    *settings.Config
	feeds     map[tedstore.Source]settings.Feed
	instances map[uint64]bool
	version   uint64
	declared  *tedstore.Table
	tables    map[tedstore.Source]*table
	sessions  map[tedstore.Source]*Session
	// failures has, for each feed, an error that its head does not show yet.
	failures map[tedstore.Source]string

	builder  *merge.Builder
	topology *topology.Topology
	// declaredDirty and dirty mean that the declared topology, or anything, may differ from the last graph's.
	declaredDirty, dirty bool
	err                  error
}

// table is a feed's table, and what it has of each domain.
type table struct {
	*tedstore.Table
	contents map[ted.Domain]*contents
	// undeclaredSince is when it was first seen without a TopologyFeed.
	undeclaredSince time.Time
}

// contents is what a table has of one domain.
type contents struct {
	// records counts withdrawn nodes too, and nlris does not.
	records, nlris int
	routers        map[bgpls.IGPID]int
}

// New returns an empty view. random must give numbers that no other instance gets.
func New(cluster store.Keys, self store.Instance, random func() uint64) *Database {
	keys := tedstore.KeysOf(cluster)
	return &Database{
		cluster: cluster, keys: keys, self: self, random: random, declared: keys.NewTable(tedstore.Declared), builder: merge.New(),
		tables: map[tedstore.Source]*table{}, sessions: map[tedstore.Source]*Session{}, failures: map[tedstore.Source]string{},
	}
}

// Configure takes the stored configuration.
func (d *Database) Configure(cfg *settings.Config) {
	if old := d.config; old == nil || old.TopologyApart != cfg.TopologyApart || !reflect.DeepEqual(old.Topology, cfg.Topology) {
		d.declaredDirty = true
	}
	d.config, d.feeds = cfg, map[tedstore.Source]settings.Feed{}
	for _, feed := range cfg.Feeds {
		d.feeds[tedstore.Feed(feed.Name)] = feed
	}
	d.forgetDeleted()
}

// SetInstances says which instances are registered.
func (d *Database) SetInstances(instances []store.Instance) {
	d.instances = map[uint64]bool{}
	for _, instance := range instances {
		d.instances[instance.Incarnation] = true
	}
}

func (d *Database) table(source tedstore.Source) *table {
	if d.tables[source] == nil {
		d.tables[source] = &table{Table: d.keys.NewTable(source), contents: map[ted.Domain]*contents{}}
	}
	return d.tables[source]
}

func (d *Database) sortedTables() (tables []*table) {
	for _, source := range slices.Sorted(maps.Keys(d.tables)) {
		tables = append(tables, d.tables[source])
	}
	return tables
}

// Apply takes the TED's keys that whole transactions have changed, or with reset all of
// them; nil is a deletion. version is the revision of the version key, if that is among them.
func (d *Database) Apply(values map[string][]byte, reset bool, version uint64) {
	if version != 0 && version != d.version {
		d.version, d.dirty = version, true
	}
	touched := map[tedstore.Source]bool{tedstore.Declared: reset}
	if reset {
		d.declared.Reset()
		for source, t := range d.tables {
			t.Reset()
			touched[source] = true
		}
	}
	for key, value := range values {
		source, _ := d.keys.SourceOf(key)
		if _, isFeed := source.Feed(); isFeed {
			d.table(source).Set(key, value)
		} else if source == tedstore.Declared {
			d.declared.Set(key, value)
		}
		touched[source] = true
	}
	if touched[tedstore.Declared] {
		wasMissing := d.declared.Missing
		d.declared.Refresh(func(_, _, _ string) { d.declaredDirty = true })
		d.declaredDirty = d.declaredDirty || wasMissing
	}
	for source, t := range d.tables {
		if touched[source] {
			d.refresh(t, reset)
		}
	}
	d.forgetDeleted()
}

func (d *Database) refresh(t *table, reset bool) {
	s, before := d.sessions[t.Source], t.Head.Domains
	if s != nil && reset {
		s.compared = false
	}
	t.Refresh(func(key, old, now string) { d.changed(t, key, old, now) })
	if !slices.EqualFunc(before, t.Head.Domains, func(a, b tedstore.Domain) bool { return a.ID == b.ID && a.State == b.State }) {
		d.builder.StatesChanged()
		d.dirty = true
	}
	if s != nil {
		ours := !t.Missing && t.Head.Feed.Session == s.id
		s.claimed, s.compared = s.claimed || ours, s.compared && ours
	}
}

func (d *Database) changed(t *table, key, old, now string) {
	// The RIB may have gone back to the old value while this write was on its way.
	if s := d.sessions[t.Source]; s != nil && s.compared && t.Head.Feed.Session == s.id {
		s.unwritten[key] = now
	}
	nlri, err := bgpls.ParseNLRI([]byte(key))
	if err != nil {
		return
	}
	d.builder.Changed(t.Table, key, &nlri)
	d.dirty = d.dirty || t.Head.State(nlri.Domain) != tedstore.Dumping
	c := t.contents[nlri.Domain]
	if c == nil {
		c = &contents{routers: map[bgpls.IGPID]int{}}
		t.contents[nlri.Domain] = c
	}
	added := one(tedstore.IsAnnounced(now)) - one(tedstore.IsAnnounced(old))
	if c.nlris += added; nlri.Type == bgpls.NodeNLRI {
		if c.routers[nlri.Local] += added; c.routers[nlri.Local] == 0 {
			delete(c.routers, nlri.Local)
		}
	}
	if c.records += one(now != "") - one(old != ""); c.records == 0 {
		delete(t.contents, nlri.Domain)
	}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// forgetDeleted drops the tables that are neither stored nor declared. One that
// is declared stays in use when etcd loses it, and is stored again.
func (d *Database) forgetDeleted() {
	for source, t := range d.tables {
		if _, declared := d.feeds[source]; !declared && d.config != nil && !t.Stored() {
			t.Records, d.dirty = nil, true
			d.builder.StatesChanged()
			delete(d.tables, source)
			delete(d.failures, source)
		}
	}
}

// Err returns what is wrong with the stored TED, if anything. The last readable state stays in use.
func (d *Database) Err() error {
	errs := []error{d.err, d.declared.Err}
	for _, t := range d.sortedTables() {
		errs = append(errs, t.Err)
	}
	return errors.Join(errs...)
}
