// Package lspstate is the one typed reading of what a PCC says about an LSP: its
// paths, intended and actual attributes, associations, binding and delegation.
// It also builds the updates that must repeat that state. Values alias the bytes
// that they were read from.
package lspstate

import (
	"bytes"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Delegation says who controls an LSP.
type Delegation uint8

// The delegation states.
const (
	NotDelegated Delegation = iota
	// IsDelegated is the D flag: this PCE may update the LSP.
	IsDelegated
	// Orphan is C without D: a PCE created the LSP, and this one does not
	// control it. It may ask to (RFC 8281 section 6).
	Orphan
)

// Properties is what every report says about its LSP as a whole.
type Properties struct {
	Setup pcep.SetupType
	// Source and Destination are the zero Addr if the report does not give them.
	Source, Destination netip.Addr
	Delegation          Delegation
	// Initiated is the C flag. FRR sets it on its own LSPs too.
	Initiated bool
	// Associations leaves out those that the report withdraws.
	Associations []*pcep.Association
	// Binding and Color are nil if the LSP has none.
	Binding *pcep.Binding
	Color   *uint32
}

// LSP is the state under one PLSP-ID. Its Properties are those of its newest path.
type LSP struct {
	PLSPID uint32
	Name   string
	Properties
	// Paths is by rising LSP-ID. There are two during make-before-break.
	Paths []Path
}

// Read decodes a stored tunnel. The LSP has no Paths if t is nil.
func Read(plspID uint32, t lspdb.Tunnel) LSP {
	l := LSP{PLSPID: plspID, Name: string(Name(t))}
	for lspID, report := range t.Paths() {
		// The decoder checked each report before it was stored. One that was
		// damaged since then reads as a path with nothing in it.
		objects, _ := pcep.DecodeObjects(report)
		path := ReadPath(objects)
		path.LSPID, path.Report = lspID, report
		l.Paths = append(l.Paths, path)
	}
	if newest := l.Newest(); newest != nil {
		l.Properties = newest.Properties
	}
	return l
}

// Name returns a tunnel's symbolic name, without the final NUL that Cisco
// counts in its length. It does not allocate.
func Name(t lspdb.Tunnel) []byte { return bytes.TrimRight(t.Name(), "\x00") }

// Newest returns the path that the LSP is on or is moving to, or nil if it has none.
func (l *LSP) Newest() *Path {
	var newest *Path
	for i := range l.Paths {
		if newest == nil || newer(l.Paths[i].LSPID, newest.LSPID) {
			newest = &l.Paths[i]
		}
	}
	return newest
}

// newer compares LSP-IDs, which wrap around.
func newer(a, b uint16) bool { return int16(a-b) > 0 }
