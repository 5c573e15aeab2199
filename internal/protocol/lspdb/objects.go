package lspdb

import (
	"encoding/binary"
	"iter"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// headerLen is the length of an object's header, and of a TLV's.
const headerLen = 4

// Objects yields the class and the bytes, header included, of each object of a
// stored report. It decodes nothing, and stops at a length that is wrong.
func Objects(report []byte) iter.Seq2[pcep.Class, []byte] {
	return func(yield func(pcep.Class, []byte) bool) {
		for rest := report; len(rest) >= headerLen; {
			n := int(binary.BigEndian.Uint16(rest[2:]))
			if n < headerLen || n > len(rest) || !yield(pcep.Class(rest[0]), rest[:n:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// Newest returns the report of the path that the tunnel is on or is moving to:
// the one with the highest LSP-ID, which wraps around. It is nil if t is.
func (t Tunnel) Newest() (newest []byte) {
	var newestID uint16
	for lspID, report := range t.Paths() {
		if newest == nil || int16(lspID-newestID) > 0 {
			newestID, newest = lspID, report
		}
	}
	return newest
}
