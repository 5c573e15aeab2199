package control

import (
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// labels is the PCC's label database. db is committed, and after Start also sent.
type labels struct {
	labelsync.PCE
	db labelsync.DB
	// sent is db's labels for circuits, once the router has them.
	sent map[uint64]store.HopLabels
	// seen and graph are what db was last made from.
	seen  *circuits
	graph *te.Graph
	node  string
	own   []uint64

	status store.LabelStatus
}

// OpenLabels prepares label synchronization, if both the policy and the PCC have
// it. It returns the TLVs for our Open, and the database that must be committed
// before that is sent, or nil if it is as stored. Random is a random number.
func (c *Controller) OpenLabels(now time.Time, policy settings.Policy, open *pcep.Open, random uint64) (pcep.TLVs, []byte, error) {
	l := &c.labels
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

	// Seconds make a version later than any of an earlier life, and chance makes it unlike any of the same second.
	fresh := pcep.DBVersion(uint64(now.Unix())<<32 | random>>33)
	stored := l.db
	entries, sent := c.wantedLabels()
	db, ours := labelsync.Open(stored, entries, theirs, flags, fresh)
	l.db, l.sent, l.Terms = db, sent, labelsync.Negotiate(theirs, ours)
	if db.Version == stored.Version && db.NoDelta == stored.NoDelta {
		return l.TLVs(ours), nil, nil
	}
	value := store.Encode(db)
	if len(value) > store.MaxControlWrite {
		return nil, nil, c.tooLarge(len(value))
	}
	return l.TLVs(ours), value, nil
}

// LabelStatus returns what the router has been sent, if the session has labels and they are in sync.
func (c *Controller) LabelStatus() (store.LabelStatus, bool) {
	l := &c.labels
	l.status.Count, l.status.Version = len(l.db.Entries), l.db.Version
	return l.status, c.started && l.Terms.Enabled
}

func (c *Controller) syncLabels() error {
	l := &c.labels
	if !l.Terms.Enabled {
		return nil
	}
	l.NextSRPID = c.session.NextSRPID
	messages, err := l.Sync(l.db)
	if err != nil {
		return err
	}
	l.status.LastSync = store.SyncRecord{Time: c.now.UnixMilli(), Mode: l.Terms.Mode}
	if l.Terms.Mode != lspsync.Skipped {
		l.status.LastSync.Reports = len(messages) - 1
	}
	var encoded []byte
	for _, m := range messages {
		c.session.Send(m)
		encoded, _ = m.AppendBinary(encoded[:0])
		l.status.LastSync.Bytes += len(encoded)
	}
	return nil
}

func (c *Controller) circuitsMoved() bool {
	return c.labels.Terms.Enabled && c.labels.seen != c.ledger.currentCircuits()
}

func (c *Controller) ownCircuits() (own []store.Circuit, serials []uint64) {
	for _, name := range slices.Sorted(maps.Keys(c.intents)) {
		for _, circuit := range c.intents[name].Circuits {
			own, serials = append(own, circuit), append(serials, circuit.Serial)
		}
	}
	return own, serials
}

// refreshLabels returns the database to commit, if it has changed. Its changes are sent after that.
func (c *Controller) refreshLabels() []byte {
	l := &c.labels
	if !l.Terms.Enabled {
		return nil
	}
	_, own := c.ownCircuits()
	if !c.circuitsMoved() && l.graph == c.net.Graph && l.node == c.nodeName && slices.Equal(own, l.own) && !l.db.NoDelta {
		return nil
	}
	entries, sent := c.wantedLabels()
	db, changes := l.db.With(entries)
	changed := len(changes) > 0 || db.NoDelta
	db.NoDelta = false
	c.round.undos = append(c.round.undos, func() { l.seen = nil })
	c.round.sends = append(c.round.sends, func() {
		for _, m := range l.Updates(l.db.Version, changes) {
			c.session.Send(m)
		}
		c.dirty = c.dirty || !maps.Equal(l.sent, sent)
		l.db, l.sent = db, sent
		for name, i := range c.intents {
			if len(i.Circuits) > 0 {
				c.queue[subject{intent: name}] = true
			}
		}
	})
	if !changed {
		return nil
	}
	return store.Encode(db)
}

// wantedLabels returns the entries that the router should have, and those of them that are for circuits.
func (c *Controller) wantedLabels() ([]labelsync.Entry, map[uint64]store.HopLabels) {
	l, g := &c.labels, c.net.Graph
	own, serials := c.ownCircuits()
	l.seen, l.graph, l.node, l.own = c.ledger.currentCircuits(), g, c.nodeName, serials
	if g == nil {
		return nil, nil
	}
	var entries []labelsync.Entry
	if l.Terms.Flags.Has(labelsync.SegmentRouting) {
		entries = c.segmentLabels()
	}
	if c.nodeName == "" {
		return entries, nil
	}
	a := allocator{node: g.Nodes[c.node], published: l.seen.labels, taken: map[uint32]bool{}}
	forCircuits, hops := a.allocate(slices.Concat(own, l.seen.through[c.nodeName]), l.db.Entries)
	return append(entries, forCircuits...), hops
}

// segmentLabels is every node's label, and those of the router's own adjacencies.
func (c *Controller) segmentLabels() (entries []labelsync.Entry) {
	g := c.net.Graph
	for _, node := range g.Nodes {
		if node.NodeSID != 0 {
			entries = append(entries, labelsync.Entry{Kind: labelsync.Node, From: node.RouterID, In: node.NodeSID})
		}
	}
	if c.nodeName == "" {
		return entries
	}
	for _, arc := range g.Out(c.node) {
		if local, remote := g.Addresses(arc); g.SID(arc) != 0 && local.Is6() == remote.Is6() {
			entries = append(entries, labelsync.Entry{Kind: labelsync.Adjacency, From: local, To: remote, In: g.SID(arc)})
		}
	}
	return entries
}
