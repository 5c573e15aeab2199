package relay

import (
	"bytes"
	"context"
	"io"
	"net"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
)

const (
	// firstByteTimeout is how long a PROXY header may take to begin, and headerTimeout to end.
	firstByteTimeout = time.Second
	headerTimeout    = 5 * time.Second
)

// readHeader takes the PROXY header of a proxy in front of this relay, if there is one. The relay
// believes nothing of it: the PCE is told who sent it, and checks that sender against trustedProxies.
// It returns the bytes of another relay's header, whose connection is to be passed through.
func (c *connection) readHeader(ctx context.Context) (otherRelay []byte, err error) {
	header, raw, _, err := proxy.Accept(ctx, c.socket, firstByteTimeout, headerTimeout)
	switch {
	case err != nil:
		return nil, err
	case header.Relay != nil:
		return raw, nil
	case header.Source.IsValid():
		c.header.Relay.Via, c.header.Relay.MD5Proof = c.header.Source.Addr(), nil
		c.header.Source, c.header.Destination = header.Source, header.Destination
		// The load balancer's client may be another relay. The PCE refuses any other second header.
		_, raw, _, err = proxy.Accept(ctx, c.socket, firstByteTimeout, headerTimeout)
		return raw, err
	}
	return nil, nil
}

// passThrough serves a peer that is no router, and that reconnects by itself when an instance goes.
// It names the peer, and then copies bytes. Each write blocks, so that nothing piles up here.
func (c *connection) passThrough(ctx context.Context, payload proxy.Payload, peer net.Conn, input io.Reader) {
	c.relay.connections.Opened(c)
	// A dial that the machine has given up may still be reading c.header.
	header, relay := c.header, *c.header.Relay
	header.Relay, relay.Payload = &relay, payload
	pce, _, err := c.relay.connect(ctx, header)
	if err != nil {
		c.relay.warn("no connection to the PCE", "peer", c.header.Source, "cause", err)
		_ = peer.Close()
		return
	}
	ctx, done := context.WithCancel(ctx)
	defer done()
	context.AfterFunc(ctx, func() { _, _ = pce.Close(), peer.Close() })
	c.tasks.Go(func() {
		defer done()
		_, _ = io.Copy(peer, pce)
	})
	_, _ = io.Copy(pce, input)
}

// linkReader reads the rest of what a connection's link delivers.
type linkReader struct {
	c    *connection
	rest bytes.Buffer
}

func (r *linkReader) Read(b []byte) (int, error) {
	if r.rest.Len() == 0 {
		data, ok := <-r.c.router.Input()
		if !ok {
			return 0, io.EOF
		}
		r.rest.Write(data)
		r.c.router.Consumed()
	}
	return r.rest.Read(b)
}
