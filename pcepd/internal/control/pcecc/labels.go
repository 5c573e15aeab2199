package pcecc

import (
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Labels is one PCC's label database.
type Labels struct {
	labelsync.PCE
	// Sent is the database's labels for PCECC paths, once the router has them. It is replaced, never changed in place.
	Sent map[uint64]store.HopLabels

	// db is committed, and after Sync also sent. It was made from source.
	db       labelsync.DB
	source   Source
	lastSync store.SyncRecord
}

// Source is all that a router's labels depend on.
type Source struct {
	Router    network.Router
	Published *Published
	// Own is the paths that begin at the router.
	Own []store.PCECCPath
}

// NewLabels begins with a stored database, or nil. One that cannot be read is made anew, and gets a full sync.
func NewLabels(stored []byte) *Labels {
	db, _ := store.Decode[labelsync.DB](stored)
	return &Labels{db: db}
}

// Open prepares label synchronization, if both the policy and the PCC have it. It
// returns the TLVs for our Open, and the database that must be committed before
// that is sent, or nil if it is as stored. Random is a random number.
func (l *Labels) Open(now time.Time, s Source, policy settings.Policy, open *pcep.Open, random uint64) (pcep.TLVs, []byte, error) {
	l.Wire = labelsync.WireOf(policy.LabelCodePoints)
	theirs, err := l.Read(open)
	if policy.LabelSync == "" || !theirs.Capable {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	flags := labelsync.SegmentRouting | map[settings.LabelSync]labelsync.Flags{
		settings.LabelsAvoidance: labelsync.IncludeVersion, settings.LabelsDelta: labelsync.IncludeVersion | labelsync.DeltaSync,
	}[policy.LabelSync]
	l.Terms.Flags = flags & theirs.Flags

	// Seconds make a version later than any before a wipe, and chance makes it unlike any of the same second.
	fresh := pcep.DBVersion(uint64(now.Unix())<<32 | random>>33)
	stored := l.db
	entries, sent := l.wanted(s)
	db, ours := labelsync.Open(stored, entries, theirs, flags, fresh)
	l.db, l.Sent, l.source, l.Terms = db, sent, s, labelsync.Negotiate(theirs, ours)
	if db.Version == stored.Version && db.NoDelta == stored.NoDelta {
		return l.TLVs(ours), nil, nil
	}
	return l.TLVs(ours), store.Encode(db), nil
}

// Status returns what the router has been sent.
func (l *Labels) Status() store.LabelStatus {
	return store.LabelStatus{Count: len(l.db.Entries), Version: l.db.Version, LastSync: l.lastSync}
}

// Synchronize returns the messages of the session's label synchronization.
func (l *Labels) Synchronize(now time.Time, nextSRPID func() uint32) ([]pcep.Message, error) {
	if !l.Terms.Enabled {
		return nil, nil
	}
	l.NextSRPID = nextSRPID
	messages, err := l.Sync(l.db)
	if err != nil {
		return nil, err
	}
	l.lastSync = store.SyncRecord{Time: now.UnixMilli(), Mode: l.Terms.Mode}
	if l.Terms.Mode != lspsync.Skipped {
		l.lastSync.Reports = len(messages) - 1
	}
	var encoded []byte
	for _, m := range messages {
		encoded, _ = m.AppendBinary(encoded[:0])
		l.lastSync.Bytes += len(encoded)
	}
	return messages, nil
}

// Behind reports whether the database was made from something else than a TED, a node and a directory.
func (l *Labels) Behind(router network.Router, published *Published) bool {
	was := &l.source
	return l.Terms.Enabled && (was.Published != published || was.Router.TED != router.TED || was.Router.Node != router.Node || l.db.NoDelta)
}

// Change is a new state of the database, which is committed before it is sent.
type Change struct {
	// Value is what to store, or nil if no entry has changed.
	Value []byte

	db      labelsync.DB
	changes []labelsync.Change
	sent    map[uint64]store.HopLabels
	source  Source
}

// Refresh returns the change that a source calls for, or nil if it is the same as before.
func (l *Labels) Refresh(s Source) *Change {
	sameSerial := func(a, b store.PCECCPath) bool { return a.Serial == b.Serial }
	if !l.Terms.Enabled || !l.Behind(s.Router, s.Published) && slices.EqualFunc(s.Own, l.source.Own, sameSerial) {
		return nil
	}
	entries, sent := l.wanted(s)
	c := &Change{sent: sent, source: s}
	if c.db, c.changes = l.db.With(entries); len(c.changes) > 0 || c.db.NoDelta {
		c.db.NoDelta = false
		c.Value = store.Encode(c.db)
	}
	return c
}

// Committed returns the messages for a change that is stored.
func (l *Labels) Committed(c *Change) []pcep.Message {
	messages := l.Updates(l.db.Version, c.changes)
	l.db, l.Sent, l.source = c.db, c.sent, c.source
	return messages
}

// wanted returns the entries that the router should have, and those of them that are for PCECC paths.
func (l *Labels) wanted(s Source) ([]labelsync.Entry, map[uint64]store.HopLabels) {
	r := s.Router
	// Without a topology the router keeps what it has (invariant 9).
	if r.TED == nil {
		return l.db.Entries, l.Sent
	}
	var entries []labelsync.Entry
	if l.Terms.Flags.Has(labelsync.SegmentRouting) {
		entries = segmentLabels(r.TED.Graph, r.Node)
	}
	if r.Node == ted.None {
		return entries, nil
	}
	a := allocator{node: &r.TED.Nodes[r.Node], published: s.Published.labels, taken: map[uint32]bool{}}
	forPaths, hops := a.allocate(slices.Concat(s.Own, s.Published.through[a.node.Name]), l.db.Entries)
	return append(entries, forPaths...), hops
}

// segmentLabels is every node's label as one router reads it, and those of the router's own adjacencies.
func segmentLabels(g *ted.Graph, router ted.NodeIndex) (entries []labelsync.Entry) {
	for i := range g.Nodes {
		target, reader := ted.NodeIndex(i), router
		if router == ted.None {
			reader = target
		}
		if label, ok := g.NodeLabel(reader, target); ok {
			entries = append(entries, labelsync.Entry{Kind: labelsync.Node, From: g.Nodes[i].RouterID, In: label})
		}
	}
	if router == ted.None {
		return entries
	}
	for _, link := range g.Out(router) {
		if local, remote := g.Addresses(link); len(g.Links[link].AdjacencySIDs) > 0 && local.Is6() == remote.Is6() {
			entries = append(entries, labelsync.Entry{Kind: labelsync.Adjacency, From: local, To: remote, In: g.Links[link].AdjacencySIDs[0].Label})
		}
	}
	return entries
}
