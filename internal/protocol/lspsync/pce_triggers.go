package lspsync

import (
	"errors"
	"maps"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxLSPTriggers bounds the unanswered triggers for single LSPs that are remembered.
const maxLSPTriggers = 1024

// CanResync returns why the PCC cannot be resynchronized, or nil.
func (p *PCE) CanResync() error {
	if !p.Terms.Flags.Has(pcep.TriggeredResync) {
		return errors.New("triggered resync (T) is not negotiated on this session")
	}
	return nil
}

// Trigger returns the PCUpd that starts the initial sync while Waiting
// (section 5.2), or a resync of the whole database while Synced (section 6.2).
func (p *PCE) Trigger() pcep.Message {
	srpID := p.NextSRPID()
	if p.initial == Waiting {
		p.beginInitial()
	} else {
		p.resyncID = srpID
	}
	return trigger(&pcep.SRP{ID: srpID}, 0, 0)
}

// TriggerLSP returns the PCUpd that resynchronizes one LSP (section 6.2).
func (p *PCE) TriggerLSP(plspID uint32) pcep.Message {
	if p.lspTriggers == nil || len(p.lspTriggers) >= maxLSPTriggers {
		p.lspTriggers = map[uint32]uint32{}
	}
	p.lspTriggers[plspID] = p.NextSRPID()
	// The trigger repeats D, A and the setup type, or a router might take it to change them.
	srp, flags := &pcep.SRP{ID: p.lspTriggers[plspID]}, pcep.LSPFlags(0)
	state := lspstate.Read(plspID, p.Table.Get(plspID))
	if state.Delegation == lspstate.IsDelegated {
		flags |= pcep.LSPDelegate
	}
	if path := state.Newest(); path != nil && path.AdminUp {
		flags |= pcep.LSPAdministrative
	}
	if state.Setup != pcep.SetupRSVP {
		srp.TLVs = pcep.TLVs{state.Setup.TLV()}
	}
	return trigger(srp, plspID, flags)
}

func trigger(srp *pcep.SRP, plspID uint32, flags pcep.LSPFlags) pcep.Message {
	return pcep.NewMessage(pcep.MsgPCUpd, srp, &pcep.LSP{PLSPID: plspID, Flags: flags | pcep.LSPSync}, &pcep.ERO{})
}

// Settle is called some time after a skip, when the PCC will no longer begin an
// unsolicited sync. Before that, only a sync that echoes our trigger's SRP-ID counts
// as the answer to it.
func (p *PCE) Settle() { p.maySyncAnyway = false }

// Refused takes the PCC's PCErr 20/4 or 20/5 about a request, 0 if it named
// none. It reports whether the session can go on.
func (p *PCE) Refused(srpID uint32) bool {
	lspTriggers := len(p.lspTriggers)
	maps.DeleteFunc(p.lspTriggers, func(_, id uint32) bool { return id == srpID })
	if len(p.lspTriggers) == lspTriggers {
		p.AbandonResync()
	}
	return p.current == nil && p.initial == Synced || len(p.lspTriggers) < lspTriggers
}

// AbandonResync gives up a resync of the whole database: nothing is stale any
// more, and nothing is purged (section 6.2).
func (p *PCE) AbandonResync() {
	p.resyncID = 0
	if sync := p.current; sync != nil && sync.Resync {
		p.current = nil
		// The discarded reports had changes that no regular report will repeat.
		if sync.latest.Valid() && sync.latest.After(p.Version) {
			p.versionsUnusable, p.Version = true, 0
		}
	}
}
