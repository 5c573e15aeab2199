// Package wiretap counts the messages that cross routers' connections, from
// the bytes themselves, so that neither end is taken at its word.
package wiretap

import (
	"context"
	"net"
	"slices"
	"sync"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Counts is what has crossed.
type Counts struct {
	// Reports leaves out end-of-sync markers. ReportBytes is all PCRpt messages.
	Reports, ReportBytes int
	// Labels is the PCE's label updates, without end-of-sync markers.
	Labels int
}

// Tap adds up connections.
type Tap struct {
	mu     sync.Mutex
	counts Counts
}

// Take returns the counts since the last call.
func (t *Tap) Take() Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	counts := t.counts
	t.counts = Counts{}
	return counts
}

// On returns a dialer whose connections are counted.
func (t *Tap) On(dial pcc.Dialer) pcc.Dialer {
	return func(ctx context.Context) (net.Conn, error) {
		conn, err := dial(ctx)
		if err != nil {
			return nil, err
		}
		return &tapped{Conn: conn, tap: t}, nil
	}
}

type tapped struct {
	net.Conn
	tap *Tap
	// These hold the start of a message.
	written, read []byte
}

func (c *tapped) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.read = c.tap.count(append(c.read, b[:n]...))
	return n, err
}

var labelWire = labelsync.WireOf(pcep.LabelCodePoints{})

// Write counts first, so that the PCE cannot have seen more than the tap.
func (c *tapped) Write(b []byte) (int, error) {
	c.written = c.tap.count(append(c.written, b...))
	return c.Conn.Write(b)
}

// count takes the whole messages of a stream, and returns the rest.
func (t *Tap) count(stream []byte) []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	for {
		frame, rest, _ := pcep.Cut(stream)
		if frame == nil {
			return stream
		}
		switch stream = rest; frame.Type() {
		case pcep.MsgPCRpt:
			t.counts.ReportBytes += len(frame)
			reports, _ := pcep.Reports(nil, frame)
			t.counts.Reports += len(slices.DeleteFunc(reports, func(r pcep.Report) bool { return r.EndOfSync() }))
		case labelWire.Message:
			message, _ := pcep.Decode(frame)
			updates, _ := labelWire.Decode(message)
			t.counts.Labels += len(slices.DeleteFunc(updates, labelsync.Update.EndOfSync))
		}
	}
}
