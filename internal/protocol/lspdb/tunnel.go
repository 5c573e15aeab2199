// Package lspdb holds one PCC's LSPs in memory, as the bytes that it reported.
package lspdb

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Tunnel is all that is known under one PLSP-ID: a name, and the latest report
// of each path, with the associations and bindings that earlier reports gave it.
// It has two paths during make-before-break, and nil has none.
//
// A Tunnel is immutable, and its bytes are a stored format:
//
//	uvarint length, name
//	for each path, by rising LSP-ID: uint16 LSP-ID, uvarint length, report
type Tunnel []byte

// Name returns the symbolic path name.
func (t Tunnel) Name() []byte {
	name, _, _ := cutField(t)
	return name
}

// Paths yields each path's LSP-ID and report.
func (t Tunnel) Paths() iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		_, rest, _ := cutField(t)
		for lspID, report, rest, ok := cutPath(rest); ok && yield(lspID, report); {
			lspID, report, rest, ok = cutPath(rest)
		}
	}
}

// Valid reports whether t has the stored format, and at least one path.
func (t Tunnel) Valid() bool {
	_, rest, ok := cutField(t)
	for ok {
		if _, _, rest, ok = cutPath(rest); ok && len(rest) == 0 {
			return true
		}
	}
	return false
}

// Same reports whether two tunnels say the same about the same paths.
func (t Tunnel) Same(u Tunnel) bool {
	nameT, restT, _ := cutField(t)
	nameU, restU, _ := cutField(u)
	same := bytes.Equal(nameT, nameU)
	for same && len(restT) > 0 && len(restU) > 0 {
		idT, reportT, afterT, _ := cutPath(restT)
		idU, reportU, afterU, _ := cutPath(restU)
		same, restT, restU = idT == idU && pcep.SameState(reportT, reportU), afterT, afterU
	}
	return same && len(restT) == 0 && len(restU) == 0
}

// with returns the tunnel after a report, in scratch if it fits. The name may come
// only in the first report, so known supplies a missing one. If inherits is true,
// known also supplies the associations and bindings that the report leaves out.
//
// LSP-ID 0 stands for the whole tunnel: it is an LSP that is not signalled
// (RFC 8231 section 7.3.1), and routers report no removal of the paths that it
// had before, nor of LSP-ID 0 once a path comes up.
func (t Tunnel) with(r *pcep.Report, known Tunnel, inherits bool, scratch []byte) (Tunnel, error) {
	name, removal := r.Name, r.Flags.Has(pcep.LSPRemove)
	if len(name) == 0 || removal {
		name = known.Name()
	}
	// A name is constant, so another one is another LSP under a reused PLSP-ID.
	renamed := len(known.Name()) > 0 && !bytes.Equal(name, known.Name())
	if renamed || r.LSPID == 0 {
		t = nil
	}
	whole := r.Bytes
	if inherits && known != nil && !renamed && !removal {
		if whole = known.complete(r); len(whole) > maxReportLen {
			return nil, fmt.Errorf("%w: the associations of PLSP-ID %d no longer fit in one report", ErrLimit, r.PLSPID)
		}
	}

	next := appendField(scratch[:0], name)
	header, pending := len(next), !removal
	for lspID, report := range t.Paths() {
		if pending && lspID >= r.LSPID {
			next, pending = appendPath(next, r.LSPID, whole), false
		}
		if lspID != r.LSPID && (lspID != 0 || removal) {
			next = appendPath(next, lspID, report)
		}
	}
	if pending {
		next = appendPath(next, r.LSPID, whole)
	}
	if len(next) == header {
		return nil, nil
	}
	return next, nil
}

func appendField(b, field []byte) []byte {
	return append(binary.AppendUvarint(b, uint64(len(field))), field...)
}

func appendPath(b []byte, lspID uint16, report []byte) []byte {
	return appendField(binary.BigEndian.AppendUint16(b, lspID), report)
}

func cutField(b []byte) (field, rest []byte, ok bool) {
	length, n := binary.Uvarint(b)
	if n <= 0 || length > uint64(len(b)-n) {
		return nil, nil, false
	}
	return b[n:][:length], b[n:][length:], true
}

func cutPath(b []byte) (lspID uint16, report, rest []byte, ok bool) {
	if len(b) < 2 {
		return 0, nil, nil, false
	}
	report, rest, ok = cutField(b[2:])
	return binary.BigEndian.Uint16(b), report, rest, ok
}
