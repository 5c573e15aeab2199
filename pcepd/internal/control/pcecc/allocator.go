package pcecc

import (
	"cmp"
	"hash/crc32"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// allocator makes one router's entries for the paths that cross it. Only that
// router's owner does, under its fence, so no label is given out twice.
type allocator struct {
	node      *ted.Node
	published map[string]map[uint64]store.HopLabels
	taken     map[uint32]bool
}

// hop is a path at this router.
type hop struct {
	serial uint64
	entry  labelsync.Entry
	// upstream is the label that the router before sends, or 0.
	upstream uint32
	head     bool
}

func (a *allocator) allocate(all []store.PCECCPath, current []labelsync.Entry) ([]labelsync.Entry, map[uint64]store.HopLabels) {
	have := map[labelsync.Entry]labelsync.Entry{}
	for _, e := range current {
		if key := e; e.Kind == labelsync.LSP {
			key.In, key.Out = 0, 0
			have[key] = e
		}
	}
	var hops []hop
	for _, path := range all {
		if h, ready := a.hopOf(path, have); ready {
			hops = append(hops, h)
		}
	}
	// Labels in use stay. Then come those that a neighbour still sends, should our own record have been lost.
	for _, choose := range []func(*hop) uint32{
		func(h *hop) uint32 { return have[h.key()].In }, func(h *hop) uint32 { return h.upstream }, a.free,
	} {
		for i := range hops {
			if h := &hops[i]; !h.head && h.entry.In == 0 {
				if label := choose(h); a.node.LabelRange.Contains(label) && !a.taken[label] {
					h.entry.In, a.taken[label] = label, true
				}
			}
		}
	}
	var entries []labelsync.Entry
	labels := map[uint64]store.HopLabels{}
	for _, h := range hops {
		if h.head || h.entry.In != 0 {
			entries, labels[h.serial] = append(entries, h.entry), store.HopLabels{In: h.entry.In, Out: h.entry.Out}
		}
	}
	return entries, labels
}

func (h *hop) key() labelsync.Entry {
	key := h.entry
	key.In, key.Out = 0, 0
	return key
}

// hopOf is not ready until the next router has its label. An out label stays
// while that router's plan is gone: its session's end stops no traffic.
func (a *allocator) hopOf(c store.PCECCPath, have map[labelsync.Entry]labelsync.Entry) (h hop, ready bool) {
	at := slices.Index(c.Nodes, a.node.Name)
	if at < 0 {
		return h, false
	}
	h = hop{serial: c.Serial, head: at == 0, entry: labelsync.Entry{Kind: labelsync.LSP, From: c.Sender, To: c.Endpoint, PLSPID: c.PLSPID, LSPID: c.LSPID}}
	if at > 0 {
		h.upstream = a.published[c.Nodes[at-1]][c.Serial].Out
	}
	if at == len(c.Nodes)-1 {
		return h, true
	}
	h.entry.NextHop = c.NextHops[at]
	h.entry.Out = cmp.Or(a.published[c.Nodes[at+1]][c.Serial].In, have[h.key()].Out)
	return h, h.entry.Out != 0
}

// free searches from a place that the path decides. So a label that was just
// freed is seldom the next one given, and a wiped etcd mostly gives the same again.
func (a *allocator) free(h *hop) uint32 {
	r := a.node.LabelRange
	size := uint64(r.Last-r.First) + 1
	start := h.serial ^ uint64(crc32.ChecksumIEEE([]byte(a.node.Name)))
	for i := range min(size, uint64(len(a.taken))+1) {
		if label := r.First + uint32((start%size+i)%size); !a.taken[label] {
			return label
		}
	}
	return 0
}
