package control

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// maxDecisions bounds a round, so that the session's timers get their turn.
const maxDecisions = 100

// round is decisions on their way to etcd.
type round struct {
	// turn allows booking; books means that it happened.
	turn, books bool
	// loads and own are one snapshot of the ledger, taken when first needed.
	loads *Loads
	own   map[uint64]uint64
	// One of these runs: the sends after the commit, or the undos, backwards, after a conflict.
	sends, undos []func()
}

// Round takes in the changed LSPs, decides, and returns what to commit with the
// head. If that is empty, what was decided has been sent already. Unless
// deciding, it only brings the load up to date. An error ends the session.
func (c *Controller) Round(now time.Time, deciding, turn bool) (store.ControlWrite, error) {
	if deciding && !turn && c.behind() {
		return store.ControlWrite{}, nil
	}
	c.now, c.round = now, &round{turn: turn && !now.Before(c.net.settled)}
	c.readLSPs()
	c.expireHolds()
	c.wake()
	var write store.ControlWrite
	if deciding {
		c.decideAll()
		write.Labels = c.refreshLabels()
	}
	if len(c.starved) > 0 && c.nextStarved.IsZero() {
		c.nextStarved = now.Add(starvedInterval)
	}
	if c.dirty {
		write.Plan = c.changedPlan()
	}
	if c.dirty = false; c.round.books {
		write.Books, write.Seen = true, c.round.loads.booking
	}
	if size := len(write.Plan) + len(write.Labels); size > store.MaxControlWrite {
		c.Conflicted()
		return store.ControlWrite{}, c.tooLarge(size)
	}
	if write.Empty() {
		c.Committed(now)
	}
	return write, nil
}

func (c *Controller) tooLarge(size int) error {
	err := fmt.Errorf("this PCC's plan and labels take %d bytes, more than %d", size, store.MaxControlWrite)
	if c.labels.Terms.Enabled {
		return c.labels.Internal(err)
	}
	return err
}

func (c *Controller) decideAll() {
	if c.round.turn {
		c.answerWithBandwidth()
		maps.Copy(c.queue, c.booking)
		clear(c.booking)
	}
	list := c.queue.sorted()
	for _, s := range list[:min(len(list), maxDecisions)] {
		delete(c.queue, s)
		delete(c.booking, s)
		delete(c.starved, s)
		if s.intent != "" {
			c.pursue(s)
		} else {
			c.steer(s)
		}
	}
}

// changedPlan returns the plan if it is not the stored one: empty if there is none to store.
func (c *Controller) changedPlan() []byte {
	plan := store.Plan{Node: c.nodeName, Load: c.load, Labels: c.labels.sent}
	for _, name := range slices.Sorted(maps.Keys(c.intents)) {
		if c.intents[name].Phase != "" {
			plan.Intents = append(plan.Intents, c.intents[name].Intent)
		}
	}
	value := []byte{}
	if len(plan.Load)+len(plan.Intents)+len(plan.Labels) > 0 {
		value = store.Encode(plan)
	}
	if bytes.Equal(value, c.plan) {
		return nil
	}
	c.round.sends = append(c.round.sends, func() { c.plan = value })
	return value
}

// Pending reports whether a round awaits its commit.
func (c *Controller) Pending() bool { return c.round != nil }

// Committed sends what the round decided.
func (c *Controller) Committed(now time.Time) {
	c.now = now
	for _, send := range c.round.sends {
		send()
	}
	c.round = nil
}

// Conflicted takes the round back: another instance has booked meanwhile.
func (c *Controller) Conflicted() {
	for _, undo := range slices.Backward(c.round.undos) {
		undo()
	}
	c.round, c.dirty = nil, true
}
