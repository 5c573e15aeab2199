package pcc

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// LSP is one path of a router's tunnel. During make-before-break, two share a PLSPID.
type LSP struct {
	PLSPID uint32
	Name   string
	// LSPID 0 is a tunnel with no signalled path. It replaces all others.
	LSPID               uint16
	Source, Destination netip.Addr
	SetupType           pcep.SetupType
	State               pcep.Operational
	Delegated           bool
	// Initiated marks an LSP that a PCE made.
	Initiated bool
	Hops      []pcep.Hop
	// Attributes follow the ERO in a report: bandwidth, metrics and the like.
	Attributes []pcep.Object
}

// reportRoom is what an LSP may take of a message, leaving room for an SRP and a version.
const reportRoom = pcep.MaxMessageLen - 64

func (l *LSP) path() (lspsync.Path, error) {
	if l.PLSPID == 0 || l.PLSPID >= pcep.MaxPLSPID {
		return lspsync.Path{}, fmt.Errorf("PLSP-ID %d is not from 1 to %d", l.PLSPID, pcep.MaxPLSPID-1)
	}
	if l.Name == "" {
		return lspsync.Path{}, errors.New("an LSP needs a name")
	}
	identifiers, err := pcep.LSPIdentifiers{
		Sender: l.Source, LSPID: l.LSPID, TunnelID: uint16(l.PLSPID), ExtendedTunnelID: l.Source, Endpoint: l.Destination,
	}.TLV()
	flags := pcep.LSPAdministrative.WithOperational(l.State)
	if l.Delegated {
		flags |= pcep.LSPDelegate
	}
	if l.Initiated {
		flags |= pcep.LSPCreate
	}
	path := lspsync.Path{
		LSP:       pcep.LSP{PLSPID: l.PLSPID, Flags: flags, TLVs: pcep.TLVs{identifiers, {Type: pcep.TLVSymbolicPathName, Value: []byte(l.Name)}}},
		SetupType: l.SetupType,
		Objects:   append([]pcep.Object{{Body: &pcep.ERO{Hops: slices.Clone(l.Hops)}}}, l.Attributes...),
	}
	encoded, errEncode := pcep.AppendObjects(nil, append([]pcep.Object{{Body: &path.LSP}}, path.Objects...))
	if len(encoded) > reportRoom {
		errEncode = fmt.Errorf("its report has %d bytes", len(encoded))
	}
	if err := cmp.Or(err, errEncode); err != nil {
		return lspsync.Path{}, fmt.Errorf("LSP %q: %w", l.Name, err)
	}
	return path, nil
}

func lspOf(p lspsync.Path) LSP {
	ids, _ := p.LSP.Identifiers()
	flags := p.LSP.Flags
	return LSP{
		PLSPID: p.LSP.PLSPID, Name: p.LSP.Name(), LSPID: ids.LSPID, Source: ids.Sender, Destination: ids.Endpoint,
		SetupType: p.SetupType, State: flags.Operational(), Delegated: flags.Has(pcep.LSPDelegate), Initiated: flags.Has(pcep.LSPCreate),
		Hops: slices.Clone(pcep.First[*pcep.ERO](p.Objects).Hops), Attributes: slices.Clone(p.Objects[1:]),
	}
}
