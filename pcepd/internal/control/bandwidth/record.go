package bandwidth

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"runtime"
	"sync"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// record is as much of a tunnel as its reservation depends on. Every instance
// has one for each LSP of the cluster, so it is small, and the same on any TED:
//
//	uint8 length, source address
//	for each path: uvarint bit/s, uint16 length, route
type record []byte

// appendRecord appends nothing for a tunnel that takes no bandwidth. One that a
// PCE made is kept anyway: a router may accept a bandwidth, and not report it.
func appendRecord(b []byte, tunnel lspdb.Tunnel) record {
	if tunnel == nil || !lspstate.Reserves(tunnel) && !lspstate.Initiated(tunnel) {
		return b
	}
	source := lspstate.Source(tunnel)
	b, _ = source.WithZone("").AppendBinary(append(b, byte(source.BitLen()/8)))
	for bits, route := range lspstate.Reservations(tunnel) {
		b = append(binary.BigEndian.AppendUint16(binary.AppendUvarint(b, bits), uint16(len(route))), route...)
	}
	return b
}

func (r record) source() netip.Addr {
	if len(r) == 0 {
		return netip.Addr{}
	}
	address, _ := netip.AddrFromSlice(r[1 : 1+r[0]])
	return address
}

// paths yields each path's bit/s and route.
func (r record) paths() iter.Seq2[uint64, []byte] {
	return func(yield func(uint64, []byte) bool) {
		if len(r) == 0 {
			return
		}
		for rest := r[1+r[0]:]; len(rest) > 0; {
			bits, n := binary.Uvarint(rest)
			end := n + 2 + int(binary.BigEndian.Uint16(rest[n:]))
			if !yield(bits, rest[n+2:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// reservation is OfLSP for a record.
func (r record) reservation(router network.Router, floor uint64) (total Reservation) {
	n, from := router.Paths(), router.HeadEnd(r.source())
	for bits, route := range r.paths() {
		if bits = max(bits, floor); bits > 0 && from != ted.None {
			total = total.Shared(Of(n, n.Follow(from, lspstate.ParseRoute(route)), bits))
		}
	}
	return total
}

// maxUnflushed bounds the memory of a count. Each flush costs a pass over the IGP's trees.
const maxUnflushed = 1 << 19

// counter adds up the reservations of many LSPs.
type counter struct {
	traffic *te.Traffic
	load    []float64
	routes  lspstate.RouteCache
	// unflushed counts the routes in traffic.
	unflushed int
}

// count adds a record's reservation, or with sign -1 subtracts it. The total is in load after flush.
func (c *counter) count(router network.Router, r record, sign float64) {
	var bits uint64
	var route []byte
	paths := 0
	for bits, route = range r.paths() {
		paths++
	}
	if paths > 1 {
		for link, shared := range r.reservation(router, 0) {
			c.load[link] += sign * shared
		}
	} else if from := router.HeadEnd(r.source()); bits > 0 && from != ted.None {
		c.traffic.Add(from, c.routes.Parse(route), sign*float64(bits))
		if c.unflushed++; c.unflushed == maxUnflushed {
			c.flush()
		}
	}
}

func newCounter(n *te.Network) *counter {
	return &counter{traffic: n.NewTraffic(), load: make([]float64, len(n.Links))}
}

func (c *counter) flush() []float64 {
	c.traffic.AddTo(c.load)
	c.unflushed = 0
	return c.load
}

// minParallel is the fewest PCCs that are worth counting on all CPUs.
const minParallel = 64

// inParts calls count for each of some PCCs. If they are many and much is to be counted, each CPU takes a part.
func (c *counter) inParts(n *te.Network, pccs int, much bool, count func(c *counter, i int)) {
	parts := []*counter{c}
	for much && pccs >= minParallel && len(parts) < runtime.GOMAXPROCS(0) {
		parts = append(parts, newCounter(n))
	}
	run := func(part int) {
		for i := part; i < pccs; i += len(parts) {
			count(parts[part], i)
		}
		parts[part].flush()
	}
	var others sync.WaitGroup
	for part := 1; part < len(parts); part++ {
		others.Go(func() { run(part) })
	}
	run(0)
	others.Wait()
	for _, part := range parts[1:] {
		for link, bits := range part.load {
			c.load[link] += bits
		}
	}
}
