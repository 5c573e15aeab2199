package network

import (
	"bytes"
	"cmp"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// IntentsInGroup returns the LSP names of the intents of a disjoint group, in the order of the intents' names.
func (n *Network) IntentsInGroup(group string) []string { return n.grouped[group] }

// MayBeIntent reports whether an LSP's name has the form that lspName gives.
func MayBeIntent(name []byte) bool {
	const suffix = len("-0123abcd")
	return len(name) > suffix && string(bytes.TrimRight(name[len(name)-suffix:], "0123456789abcdef")) == "-"
}

// MaxSIDs returns the most SIDs that the PCC can impose on a path, or 0 for any
// number. For SRv6 the IGP's word counts before the Open's (RFC 9603 section 5.1).
func (r Router) MaxSIDs(setup pcep.SetupType) int {
	switch {
	case setup == pcep.SetupSR:
		return r.maxLabels()
	case setup != pcep.SetupSRv6:
		return 0
	case r.Node != ted.None:
		return cmp.Or(int(r.TED.Nodes[r.Node].SRv6MSD), r.srv6MSD)
	}
	return r.srv6MSD
}

// Limits returns store.Status.MSD and SRv6MSD.
func (c Capabilities) Limits() (msd, srv6MSD uint8) {
	return uint8(Router{Node: ted.None, Capabilities: c}.maxLabels()), uint8(c.srv6MSD)
}

// Stored returns a PCC as any instance can see it. Of its capabilities it has only the limits on SIDs.
func (n *Network) Stored(id string, status *store.Status) Router {
	return Router{ID: id, Address: status.Addr(), Capabilities: Capabilities{msd: int(status.MSD), srv6MSD: int(status.SRv6MSD)}}.In(n)
}
