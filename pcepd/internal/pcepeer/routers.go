package pcepeer

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// roundInterval is the least time between two rounds.
	roundInterval = 100 * time.Millisecond
	// readBatch routers are read at once.
	readBatch = 32
)

// ownRouters follows the cluster's own routers through etcd, so no router's
// session ever waits for the other PCE. A round reads those that changed; their
// changes are committed and sent before the next begins. Behind a slow PCE,
// nothing grows but the set of changed routers.
type ownRouters struct {
	routers    map[string]*ownRouter
	registered map[uint64]bool
	changed    map[string]bool
	// round is the routers that this round has yet to read.
	round []string
	// listed means that the heads are known, and complete that all have been read once.
	listed, complete bool
	reading          bool
	notBefore        time.Time
}

type ownRouter struct {
	store.Replica
	value []byte
	// reflag means that the D flag of any LSP may have changed.
	reflag bool
}

// Heads takes heads that changed, by ID, with nil for one that is deleted. With reset, they are all that there are.
func (m *Machine) Heads(now time.Time, heads map[string][]byte, reset bool) {
	defer m.step(now)()
	o := &m.own
	for id, value := range heads {
		if r := o.routers[id]; r == nil || !bytes.Equal(r.value, value) {
			o.changed[id] = true
		}
	}
	if reset {
		o.listed = true
		for _, id := range slices.AppendSeq(m.sender.Indexed(), maps.Keys(o.routers)) {
			if heads[id] == nil {
				o.changed[id] = true
			}
		}
	}
}

// Instances takes the incarnations of the registered instances. The routers of one that is gone are no longer live.
func (m *Machine) Instances(now time.Time, registered map[uint64]bool) {
	defer m.step(now)()
	o := &m.own
	for id, r := range o.routers {
		if o.registered[r.Head.Owner] != registered[r.Head.Owner] {
			o.changed[id] = true
		}
	}
	o.registered = registered
}

// settled reports whether the sender has every router, at a version that etcd has too.
func (m *Machine) settled() bool {
	o := &m.own
	return o.complete && len(o.round) == 0 && m.sender.Index.History.Version() == m.writes.writer.Stored().Sent.History.Version()
}

func (m *Machine) readDeadline() time.Time {
	o := &m.own
	switch {
	case o.reading || m.leaving != nil || !o.listed || o.registered == nil:
		return time.Time{}
	case len(o.round) > 0, !o.complete:
	case len(o.changed) == 0 || !m.settled() || m.sender.Busy() || m.link.opening():
		return time.Time{}
	}
	if o.notBefore.After(m.now) {
		return o.notBefore
	}
	return m.now
}

func (m *Machine) read() {
	o := &m.own
	if !session.Due(m.readDeadline(), m.now) {
		return
	}
	if len(o.round) == 0 {
		o.round = slices.Sorted(maps.Keys(o.changed))
		clear(o.changed)
	}
	if o.reading = len(o.round) > 0; !o.reading {
		o.complete = true
		m.runSession()
		return
	}
	m.effects.Read = map[string]uint64{}
	for _, id := range o.round[:min(len(o.round), readBatch)] {
		if m.effects.Read[id] = 0; o.routers[id] != nil {
			m.effects.Read[id] = o.routers[id].Head.Next
		}
	}
}

// Loaded answers Effects.Read.
func (m *Machine) Loaded(now time.Time, routers map[string]store.Raw, err error) {
	defer m.step(now)()
	o := &m.own
	if o.reading = false; err != nil {
		o.notBefore = now.Add(retryInterval)
		return
	}
	batch := o.round[:len(routers)]
	o.round = o.round[len(routers):]
	for _, id := range batch {
		m.update(id, routers[id])
		m.dropUpdates(id, false)
	}
	if len(o.round) == 0 {
		o.round, o.complete, o.notBefore = nil, true, now.Add(roundInterval)
	}
}

func (m *Machine) update(id string, raw store.Raw) {
	o := &m.own
	r := o.routers[id]
	if r == nil {
		r = &ownRouter{}
	}
	plspIDs, all, err := r.Advance(m.env.Keys, id, raw)
	all, r.reflag = all || r.reflag, false
	switch {
	case raw.Head == nil:
		delete(o.routers, id)
		m.sender.Update(id, nil, nil, true)
		return
	case errors.Is(err, store.ErrDiverged):
		o.round = append(o.round, id)
		return
	}
	if r.value, o.routers[id] = raw.Head, r; err != nil {
		// Its next session repairs it, and the head changes then.
		m.notice(Notice{Trouble: fmt.Errorf("router %s is left out: %w", id, err)})
		m.sender.Update(id, nil, nil, true)
		return
	}
	router := &statesync.Router{Table: r.Table, Status: r.Head.Served(o.registered[r.Head.Owner])}
	if n := m.sender.Update(id, router, plspIDs, all); n > 0 {
		m.trouble(fmt.Errorf("%d LSPs of router %s are left out: each would take more than one message", n, id))
	}
}
