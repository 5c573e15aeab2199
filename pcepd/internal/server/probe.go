package server

import (
	"context"
	"errors"
	"time"
)

// Both bounds together stay below the second that an asking instance waits.
const (
	// ackTimeout is how long the PCC's TCP may take to acknowledge a Keepalive.
	ackTimeout = 500 * time.Millisecond
	// flushTimeout is how long the answer then waits for the session's last commit.
	flushTimeout = 300 * time.Millisecond
)

// probe returns nil if the session is alive. Another connection has come for the
// same PCC, so if this one is not alive it ends now, and commits what it has
// for its successor (invariant 6).
func (c *connection) probe(ctx context.Context) error {
	ackCtx, cancel := context.WithTimeout(ctx, ackTimeout)
	defer cancel()
	err := c.call(ackCtx, func(now time.Time) error {
		if c.hungUp || c.leaving.Err() != nil {
			return errNoSession
		}
		c.machine.Probe(now)
		c.machine.Verify(now)
		return nil
	})
	if err == nil && c.routerAnswers(ackCtx) {
		return nil
	}

	flushCtx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	c.post(flushCtx, func(now time.Time) {
		c.machine.Disconnected(now, errors.New("the PCC has connected again, and no longer acknowledges this connection"))
	})
	select {
	case <-c.finished:
	case <-flushCtx.Done():
	}
	return errNoSession
}
