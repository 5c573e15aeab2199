package database

import (
	"maps"
	"reflect"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/rib"
)

const (
	// statusInterval is the least time between writes that change only counters.
	statusInterval = time.Second
	// maxWithdrawn bounds the withdrawn nodes that a table remembers.
	maxWithdrawn = 100_000
)

// Session is an established session of this instance.
type Session struct {
	id       uint64
	source   tedstore.Source
	routerID string
	since    time.Time
	rib      *rib.RIB
	end      func(error)

	// claimed means that the head has named the session, and compared that the table has been compared with the RIB since.
	claimed, compared bool
	// unwritten has the RIB's values that the table may lack; "" is a withdrawal.
	unwritten map[string]string
	// unconfirmed has the table's NLRIs that the session has not announced. They stay until their dump ends (RFC 4724 section 4.2).
	unconfirmed map[ted.Domain]map[string]struct{}
	written     time.Time
}

// Attach makes a session the source of a feed's table. If a newer session replaces
// it, on any instance, end is called, and must not wait.
func (d *Database) Attach(now time.Time, feed, routerID string, routes *rib.RIB, end func(error)) *Session {
	s := &Session{id: d.random() | 1, source: tedstore.Feed(feed), routerID: routerID, since: now, rib: routes, end: end, unwritten: map[string]string{}}
	if old := d.sessions[s.source]; old != nil {
		old.end(errReplaced)
	}
	d.sessions[s.source] = s
	delete(d.failures, s.source)
	return s
}

var errReplaced = bgpls.Cease(bgpls.Collision, "the speaker has a newer session")

// Detach ends a session. What it has not written is dropped: a speaker that shuts down may withdraw everything first.
func (d *Database) Detach(s *Session, cause string) {
	if d.sessions[s.source] == s {
		delete(d.sessions, s.source)
		d.failures[s.source] = cause
	}
}

// Failed notes why a feed's session could not be established.
func (d *Database) Failed(feed, cause string) {
	if source := tedstore.Feed(feed); d.sessions[source] == nil {
		d.failures[source] = cause
	}
}

// HasSession reports whether any running instance has a session with a feed.
func (d *Database) HasSession(feed string) bool {
	source := tedstore.Feed(feed)
	t := d.tables[source]
	return d.sessions[source] != nil || t != nil && !t.Missing && d.ownedElsewhere(t)
}

func (d *Database) ownedElsewhere(t *table) bool {
	f := t.Head.Feed
	return f.Session != 0 && f.Owner != d.self.Incarnation && d.instances[f.Owner]
}

// claim makes the head name a session. The newest session wins, and waits for no timer of the last.
func (d *Database) claim(now time.Time, s *Session, t *table) tedstore.Write {
	if s.claimed && !t.Missing && d.ownedElsewhere(t) {
		delete(d.sessions, s.source)
		s.end(errReplaced)
		return nil
	}
	head := t.Head
	head.EndSession("", now.UnixMilli())
	f := &head.Feed
	f.Session, f.Owner, f.Instance, f.RouterID, f.Since, f.Malformed = s.id, d.self.Incarnation, d.self.Name, s.routerID, s.since.UnixMilli(), 0
	w := t.Write(head, nil, d.random())
	if owner := t.Head.Feed.Owner; s.claimed && !t.Missing && owner != 0 && owner != d.self.Incarnation {
		w[0].Expect[d.cluster.Instance(owner)] = nil // our list of instances may be behind
	}
	return w
}

// flush returns the write that brings a table up to its session's RIB, or how long to wait for changes to settle.
func (d *Database) flush(now time.Time, s *Session, t *table) (tedstore.Write, time.Duration) {
	if t.Missing || t.Head.Feed.Session != s.id {
		return d.claim(now, s, t), 0
	}
	status, wait := s.rib.Take(now, s.unwritten, !s.compared, d.known)
	if wait > 0 {
		return nil, wait
	}
	if !s.compared {
		s.compared = true
		s.findUnconfirmed(t)
	}
	head := t.Head
	for _, domain := range status.Dumped {
		head.SetState(domain, tedstore.Live, now.UnixMilli())
	}
	changes := append(s.sweep(t, &head, status.Synced), s.changes(t, &head)...)
	for _, c := range changes {
		count(&head.Feed, c.Key, t.Records[c.Key], -1)
		count(&head.Feed, c.Key, c.Value, 1)
	}
	head.Feed.Synced = status.Synced
	urgent := len(changes) > 0 || !reflect.DeepEqual(head, t.Head)
	head.Feed.Damped, head.Feed.Malformed = status.Damped, status.Malformed
	if !urgent && (head.Feed == t.Head.Feed || now.Sub(s.written) < statusInterval) {
		return nil, 0
	}
	s.written = now
	return t.Write(head, changes, d.random()), 0
}

// known returns the most NLRIs of a domain that any feed has in use.
func (d *Database) known(domain ted.Domain) (most int) {
	for _, t := range d.tables {
		if c := t.contents[domain]; c != nil && t.Head.State(domain).InUse() {
			most = max(most, c.nlris)
		}
	}
	return most
}

// findUnconfirmed needs all of the RIB in unwritten.
func (s *Session) findUnconfirmed(t *table) {
	s.unconfirmed = map[ted.Domain]map[string]struct{}{}
	for key := range t.Records {
		if _, ok := s.unwritten[key]; ok {
			continue
		}
		nlri, _ := bgpls.ParseNLRI([]byte(key))
		if s.unconfirmed[nlri.Domain] == nil {
			s.unconfirmed[nlri.Domain] = map[string]struct{}{}
		}
		s.unconfirmed[nlri.Domain][key] = struct{}{}
	}
}

// sweep withdraws what a finished dump did not have. It returns the deletions of
// domains that are out of use, and that the speaker no longer has.
func (s *Session) sweep(t *table, head *tedstore.Head, synced bool) (deletions []tedstore.Record) {
	// Sessions that never finish a dump must not add up without bound.
	overfull := len(t.Records) > 2*rib.DefaultLimits.NLRIs
	for domain, keys := range s.unconfirmed {
		maps.DeleteFunc(keys, func(key string, _ struct{}) bool {
			_, confirmed := s.unwritten[key]
			return confirmed || t.Records[key] == ""
		})
		state := head.State(domain)
		switch c := t.contents[domain]; {
		case len(keys) == 0:
			delete(s.unconfirmed, domain)
		case state == tedstore.Live || overfull:
			for key := range keys {
				s.unwritten[key] = ""
			}
			delete(s.unconfirmed, domain)
		case synced && head.Has(tedstore.Live) && !state.InUse() && c != nil && c.records == len(keys):
			for key := range keys {
				deletions = append(deletions, tedstore.Record{Key: key})
			}
			head.SetState(domain, tedstore.Dumping, 0)
		}
	}
	return deletions
}

// changes returns what the table lacks, and forgets what it has.
func (s *Session) changes(t *table, head *tedstore.Head) (changes []tedstore.Record) {
	room := maxWithdrawn - head.Feed.Withdrawn
	for key, value := range s.unwritten {
		stored := t.Records[key]
		if value == stored || value == "" && !tedstore.IsAnnounced(stored) {
			delete(s.unwritten, key)
			continue
		}
		if value == "" && bgpls.TypeOf(key) == bgpls.NodeNLRI && room > 0 {
			value, room = tedstore.Withdrawn(stored), room-1
		}
		changes = append(changes, tedstore.Record{Key: key, Value: value})
	}
	if len(s.unwritten) == 0 {
		s.unwritten = map[string]string{} // a map keeps the memory of its largest size
	}
	return changes
}

// count adds a record to the totals in a feed's status, or with -1 takes it away.
func count(f *tedstore.FeedStatus, key, value string, n int) {
	switch {
	case value == "":
	case !tedstore.IsAnnounced(value):
		f.Withdrawn += n
	case bgpls.TypeOf(key) == bgpls.NodeNLRI:
		f.Nodes += n
	case bgpls.TypeOf(key) == bgpls.LinkNLRI:
		f.Links += n
	default:
		f.Prefixes += n
	}
}
