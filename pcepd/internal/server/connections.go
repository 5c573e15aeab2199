package server

import (
	"container/list"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

// connections is an instance's connections, from accept to their last commit.
type connections struct {
	limits Limits
	count  atomic.Int64

	mu      sync.Mutex
	byClaim map[uint64]*connection
	// halfOpen is those that have sent no Open, oldest first.
	halfOpen list.List
}

// add makes room among the half-open by dropping the oldest. A router sends its
// Open at once, so silent connections cannot lock it out.
func (cs *connections) add(c *connection) error {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	full := len(cs.byClaim) >= cs.limits.Sessions
	if oldest := cs.halfOpen.Front(); oldest != nil && (full || cs.halfOpen.Len() >= cs.limits.HalfOpen) {
		if victim, ok := cs.halfOpen.Remove(oldest).(*connection); ok {
			victim.leave(errTooManyHalfOpen)
		}
	} else if full {
		return fmt.Errorf("the instance has its limit of %d sessions", cs.limits.Sessions)
	}
	cs.byClaim[c.claim], c.halfOpen = c, cs.halfOpen.PushBack(c)
	cs.count.Add(1)
	return nil
}

func (cs *connections) opened(c *connection) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.halfOpen.Remove(c.halfOpen)
}

func (cs *connections) remove(c *connection) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.halfOpen.Remove(c.halfOpen)
	delete(cs.byClaim, c.claim)
	cs.count.Add(-1)
}

func (cs *connections) get(claim uint64) *connection {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.byClaim[claim]
}

func (cs *connections) all() []*connection {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return slices.Collect(maps.Values(cs.byClaim))
}

// wakeAll has every connection look at the configuration and the registration.
func (cs *connections) wakeAll() {
	for _, c := range cs.all() {
		select {
		case c.wake <- struct{}{}:
		default:
		}
	}
}
