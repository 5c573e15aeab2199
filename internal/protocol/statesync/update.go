package statesync

import (
	"cmp"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Update is where the PCE with the higher priority wants a sub-delegated LSP (section 3.5).
// The field numbers are stored.
type Update struct {
	// ERO is an encoded object. Without hops, it says that there is no path.
	ERO []byte `cbor:"1,keyasint"`
	// Status is the value of the DISJOINTNESS-STATUS TLV (RFC 8800 section 5.2).
	Status uint32 `cbor:"2,keyasint,omitempty"`
}

// LSPRef names an LSP on a state-sync session (section 3.3).
type LSPRef struct {
	Router string
	PLSPID uint32
}

// Compare orders LSPs by router, and then by PLSP-ID.
func (l LSPRef) Compare(other LSPRef) int {
	return cmp.Or(cmp.Compare(l.Router, other.Router), cmp.Compare(l.PLSPID, other.PLSPID))
}

// NewUpdate encodes a route.
func NewUpdate(hops []pcep.Hop, status uint32) (Update, error) {
	ero, err := pcep.AppendObjects(nil, []pcep.Object{{Body: &pcep.ERO{Hops: hops}}})
	return Update{ero, status}, err
}

// Hops returns the route.
func (u Update) Hops() []pcep.Hop {
	objects, _ := pcep.DecodeObjects(u.ERO)
	if ero := pcep.First[*pcep.ERO](objects); ero != nil {
		return ero.Hops
	}
	return nil
}

// Message returns the PCUpd. It has only the route and the status: the router's
// own PCE repeats the LSP's attributes when it passes the update on.
func (u Update) Message(srpID uint32, lsp LSPRef, group *pcep.Association) pcep.Message {
	association := *group
	association.TLVs = pcep.TLVs{pcep.Uint32TLV(pcep.TLVDisjointnessStatus, u.Status)}
	object := &pcep.LSP{PLSPID: lsp.PLSPID, Flags: pcep.LSPDelegate | pcep.LSPAdministrative, TLVs: pcep.TLVs{ownerTLV(lsp.Router)}}
	return pcep.NewMessage(pcep.MsgPCUpd, &pcep.SRP{ID: srpID}, object, &association, &pcep.ERO{Hops: u.Hops()})
}

// ReadUpdate reads a PCUpd of one LSP. An error is a *pcep.Error.
func (c CodePoints) ReadUpdate(msg pcep.Message) (LSPRef, Update, error) {
	lsp, ero := pcep.First[*pcep.LSP](msg.Objects), pcep.First[*pcep.ERO](msg.Objects)
	if lsp == nil {
		return LSPRef{}, Update{}, pcep.Errorf(pcep.ErrLSPMissing, "a PCUpd has no LSP object")
	}
	owner, _ := lsp.TLVs.Get(pcep.TLVSpeakerEntityID)
	switch {
	case len(owner) == 0:
		return LSPRef{}, Update{}, c.ownerMissing(msg.Type)
	case ero == nil:
		return LSPRef{}, Update{}, pcep.Errorf(pcep.ErrEROMissing, "a PCUpd has no ERO")
	}
	var status uint32
	if group := pcep.First[*pcep.Association](msg.Objects); group != nil {
		if value, _ := group.TLVs.Get(pcep.TLVDisjointnessStatus); len(value) == 4 {
			status = be.Uint32(value)
		}
	}
	update, err := NewUpdate(ero.Hops, status)
	return LSPRef{string(owner), lsp.PLSPID}, update, err
}
