package relay

import (
	"context"
	"io"
	"net"
)

// passThrough serves another PCE that has come for state synchronization. The two PCEs
// reconnect and skip by themselves, so the relay only names the peer and copies bytes.
func (c *connection) passThrough(ctx context.Context, peer net.Conn) {
	c.header.Relay.PassThrough = true
	pce, _, err := c.relay.connect(ctx, c.header)
	if err != nil {
		c.relay.warn("no connection to the PCE for another PCE", "peer", c.header.Source, "cause", err)
		return
	}
	ctx, done := context.WithCancel(ctx)
	defer done()
	context.AfterFunc(ctx, func() { _ = pce.Close() })
	c.tasks.Go(func() {
		defer done()
		_, _ = io.Copy(peer, pce)
	})
	// Each write blocks, so that the slower end sets the pace and nothing piles up here.
	for _, err = pce.Write(c.opening); err == nil; c.router.Consumed() {
		select {
		case data, ok := <-c.router.Input():
			if !ok {
				return
			}
			_, err = pce.Write(data)
		case <-ctx.Done():
			return
		}
	}
}
