// Package speaker emulates a BGP-LS speaker, which announces a topology and can fail its links.
package speaker

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Speaker is safe for concurrent use.
type Speaker struct {
	nodes []Route
	links [][2]Route

	mu   sync.Mutex
	down []bool
	// changed has a channel for each session.
	changed map[chan struct{}]bool
}

// New returns a speaker of a topology, with every link up.
func New(t *topology.Topology) (*Speaker, error) {
	nodes, links, err := Routes(t)
	return &Speaker{nodes: nodes, links: links, down: make([]bool, len(links)), changed: map[chan struct{}]bool{}}, err
}

// SetLink announces or withdraws both directions of the topology's link i.
func (s *Speaker) SetLink(i int, up bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.down[i] = !up
	for changed := range s.changed {
		select {
		case changed <- struct{}{}:
		default:
		}
	}
}

// Options says how a speaker reaches a PCE.
type Options struct {
	// PCEs are addresses with ports. Each attempt takes the next.
	PCEs []string
	// Source, if valid, is the speaker's own address.
	Source netip.Addr
	// ASN is that of both ends.
	ASN uint32
	// Retry is the pause between attempts; by default a second.
	Retry time.Duration
	// Notify, if not nil, is told of each dump that has been sent, with nil, and of each failure.
	Notify func(error)
}

// Run keeps a session until ctx ends.
func (s *Speaker) Run(ctx context.Context, o Options) {
	dialer := net.Dialer{Timeout: 3 * time.Second}
	if o.Source.IsValid() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(o.Source, 0))
	}
	for attempt := 0; ctx.Err() == nil; attempt++ {
		tcp, err := dialer.DialContext(ctx, "tcp", o.PCEs[attempt%len(o.PCEs)])
		if err == nil {
			err = s.Serve(ctx, tcp, o)
		}
		if o.Notify != nil && ctx.Err() == nil {
			o.Notify(err)
		}
		select {
		case <-time.After(cmp.Or(o.Retry, time.Second)):
		case <-ctx.Done():
		}
	}
}

// Serve runs one session on a connection, and returns why it ended.
func (s *Speaker) Serve(ctx context.Context, tcp net.Conn, o Options) error {
	conn, err := bgpls.Establish(ctx, tcp, bgpls.Config{LocalASN: o.ASN, PeerASN: o.ASN, ID: netip.AddrFrom4([4]byte{192, 0, 2, 250})})
	if err != nil {
		return err
	}
	defer conn.Wait()
	ended, changed := make(chan error, 1), make(chan struct{}, 1)
	go func() {
		_, err := conn.Next()
		for err == nil {
			_, err = conn.Next()
		}
		ended <- err
	}()
	s.mu.Lock()
	s.changed[changed] = true
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.changed, changed)
	}()

	out, sentDown := batch{conn: conn}, slices.Repeat([]bool{true}, len(s.links))
	for _, r := range s.nodes {
		out.add(bgpls.Announce(r.Attribute, r.NLRI))
	}
	s.sendLinks(&out, sentDown)
	if out.add(bgpls.Withdraw()); out.flush() == nil && o.Notify != nil {
		o.Notify(nil)
	}
	for {
		select {
		case <-changed:
			s.sendLinks(&out, sentDown)
			_ = out.flush() // a failure ends the session
		case err := <-ended:
			return err
		}
	}
}

// sendLinks sends each link that is not as it was last sent.
func (s *Speaker) sendLinks(out *batch, sentDown []bool) {
	s.mu.Lock()
	down := slices.Clone(s.down)
	s.mu.Unlock()
	for i, link := range s.links {
		if down[i] == sentDown[i] {
			continue
		}
		if sentDown[i] = down[i]; down[i] {
			out.add(bgpls.Withdraw(link[0].NLRI, link[1].NLRI))
		} else {
			out.add(bgpls.Announce(link[0].Attribute, link[0].NLRI))
			out.add(bgpls.Announce(link[1].Attribute, link[1].NLRI))
		}
	}
}

// batch joins messages into large writes.
type batch struct {
	conn *bgpls.Conn
	data []byte
}

func (b *batch) add(message []byte) {
	if b.data = append(b.data, message...); len(b.data) >= 64<<10 {
		_ = b.flush() // the last flush fails too
	}
}

func (b *batch) flush() error {
	err := b.conn.Send(b.data)
	b.data = b.data[:0]
	return err
}
