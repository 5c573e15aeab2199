package relay

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/netip"
	"sync"
	"time"

	protocol "github.com/pce-operator/pce-operator/internal/protocol/relay"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxRemovals is about how many removed LSPs a router's history holds. Beyond it a full sync takes the place of a delta.
const maxRemovals = 10_000

// routerKey has the address even of a router with a SPEAKER-ENTITY-ID. The relay
// does no admission, so a stranger who gives a router's identifier must reach nothing of that router's.
type routerKey struct {
	address netip.Addr
	// via is a load balancer that named the address, which the relay cannot check either.
	via             netip.Addr
	speakerEntityID string
}

// entry is a router's database. It has an owner, or is idle until expiry fires.
type entry struct {
	key    routerKey
	db     *protocol.Database
	owner  *connection
	expiry *time.Timer
}

// databases keeps each router's LSPs from one of its sessions to the next.
type databases struct {
	timeout time.Duration
	maxIdle int

	mu       sync.Mutex
	byRouter map[routerKey]*entry
	idle     int
}

// acquire gives c the router's entry, or else returns the connection that has it.
func (d *databases) acquire(key routerKey, c *connection) (*entry, *connection) {
	d.mu.Lock()
	defer d.mu.Unlock()
	e := &entry{key: key, owner: c}
	switch last := d.byRouter[key]; {
	case last == nil:
		e.db = protocol.NewDatabase(rand.Uint64(), maxRemovals)
	case last.owner != nil:
		return nil, last.owner
	default:
		last.expiry.Stop()
		e.db = last.db
		d.idle--
	}
	d.byRouter[key] = e
	return e, nil
}

// release keeps only a whole database that a PCE has taken, so refused routers leave nothing behind.
func (d *databases) release(e *entry, whole bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if e.owner = nil; !whole || !e.db.Told() || d.idle >= d.maxIdle {
		delete(d.byRouter, e.key)
		return
	}
	d.idle++
	e.expiry = time.AfterFunc(d.timeout, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.byRouter[e.key] == e {
			delete(d.byRouter, e.key)
			d.idle--
		}
	})
}

// load answers the machine's Load. An earlier connection of the same router yields, unless it is alive (invariant 6).
func (c *connection) load(ctx context.Context, open *pcep.Open) {
	id, named := open.SpeakerEntityID()
	for ctx.Err() == nil {
		e, owner := c.relay.databases.acquire(routerKey{c.header.Source.Addr(), c.header.Relay.Via, id}, c)
		if e != nil {
			if !c.post(func(now time.Time) { c.entry = e; c.machine.Loaded(now, e.db) }) {
				c.relay.databases.release(e, true)
			}
			return
		}
		if owner.alive() {
			code := pcep.ErrSecondSession
			if named {
				code = pcep.ErrInvalidSpeakerID
			}
			err := pcep.Errorf(code, "this router has a live session from %s", owner.header.Source)
			c.relay.metrics.ends.WithLabelValues(endRefused).Inc()
			c.relay.warn("refused", "router", c.header.Source, "cause", err)
			c.leave(err)
		}
	}
}

// alive returns false only after the connection has ended.
func (c *connection) alive() bool {
	there := make(chan struct{})
	c.post(func(now time.Time) {
		if c.machine.RouterUp() {
			c.probers = append(c.probers, there)
			c.machine.Probe(now)
		} else {
			c.machine.Close(now, errors.New("the router has connected again"))
		}
	})
	select {
	case <-there:
		return true
	case <-c.finished:
		return false
	}
}
