package statesync

import (
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Router is what a PCE knows of one router.
type Router struct {
	Table  *lspdb.Table
	Status RouterStatus
}

// RouterStatus says how fresh a router's LSPs are. The draft compares the
// router's versions for that, but most routers have none, and the others count
// anew after a reboot (invariant 14).
type RouterStatus struct {
	// Live means that the PCE has a synchronized session with the router.
	Live bool
	// Since is when the session came up or ended, in Unix milliseconds.
	Since   int64
	Address netip.Addr
	// MSD and SRv6MSD are the session's maximum SID depths, or 0 for any.
	MSD, SRv6MSD uint8
}

// statusID is the PLSP-ID under which a router's status is indexed and sent. No LSP has it.
const statusID = 0

// The value of the router TLV is:
//
//	uint8 1 if live, uint8 MSD, uint8 SRv6MSD, a reserved byte
//	int64 Since
//	the address, in 0, 4 or 16 bytes
const statusLen = 12

func (s RouterStatus) value() []byte {
	value := []byte{0, s.MSD, s.SRv6MSD, 0}
	if s.Live {
		value[0] = 1
	}
	return append(be.AppendUint64(value, uint64(s.Since)), s.Address.AsSlice()...)
}

// statusMessage has one LSP object. Its R flag says that the PCE has forgotten the router.
func (c CodePoints) statusMessage(f forwarded, r *Router) pcep.Message {
	lsp := &pcep.LSP{Flags: f.flags, TLVs: pcep.TLVs{ownerTLV(f.owner), f.version.TLV()}}
	if r == nil {
		lsp.Flags |= pcep.LSPRemove
	} else {
		lsp.TLVs = append(lsp.TLVs, pcep.TLV{Type: c.RouterTLV, Value: r.Status.value()})
	}
	return pcep.NewMessage(c.RouterMessage, lsp)
}

// readStatus returns nil for a router that is forgotten.
func (c CodePoints) readStatus(lsp *pcep.LSP) (*RouterStatus, error) {
	if lsp.Flags.Has(pcep.LSPRemove) {
		return nil, nil
	}
	value, _ := lsp.TLVs.Get(c.RouterTLV)
	if len(value) < statusLen {
		return nil, pcep.Errorf(pcep.ErrMalformedObject, "a router's status has no TLV %d of at least %d bytes", c.RouterTLV, statusLen)
	}
	s := &RouterStatus{Live: value[0]&1 != 0, MSD: value[1], SRv6MSD: value[2], Since: int64(be.Uint64(value[4:]))}
	s.Address, _ = netip.AddrFromSlice(value[statusLen:])
	return s, nil
}
