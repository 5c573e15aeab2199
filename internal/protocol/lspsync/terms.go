// Package lspsync is LSP state synchronization, in both roles: RFC 8231
// section 5.6, and all of RFC 8232. It does no I/O and has no clock.
package lspsync

import (
	"log/slog"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Mode is how much a PCC has to send.
type Mode uint8

// The modes. Their numbers are stored.
const (
	Full    Mode = 1
	Delta   Mode = 2
	Skipped Mode = 3
)

func (m Mode) String() string {
	switch m {
	case Delta:
		return "Delta"
	case Skipped:
		return "Skipped"
	default:
		return "Full"
	}
}

// LogValue puts the mode's name in logs. JSON elsewhere has its number, which is stored.
func (m Mode) LogValue() slog.Value { return slog.StringValue(m.String()) }

// Terms is the result of negotiating two Opens. Both roles derive the same.
type Terms struct {
	// Stateful is false if either side is stateless; nothing else counts then.
	Stateful bool
	// Flags are those that both sides set.
	Flags                  pcep.StatefulFlags
	Mode                   Mode
	PCCVersion, PCEVersion pcep.DBVersion
}

// Negotiate reads the terms from the two Opens that were sent (invariant 2).
func Negotiate(pcc, pce *pcep.Open) Terms {
	pccFlags, pccStateful := pcc.Stateful()
	pceFlags, pceStateful := pce.Stateful()
	t := Terms{Stateful: pccStateful && pceStateful, Flags: pccFlags & pceFlags, Mode: Full}
	t.PCCVersion, _ = pcc.DBVersion()
	t.PCEVersion, _ = pce.DBVersion()
	switch both := t.PCCVersion.Valid() && t.PCEVersion.Valid(); {
	case both && t.PCCVersion == t.PCEVersion: // section 3.2
		t.Mode = Skipped
	case both && t.incremental(): // section 4.2
		t.Mode = Delta
	}
	return t
}

// Versioned reports whether each report carries an LSP-DB version.
func (t Terms) Versioned() bool { return t.Flags.Has(pcep.IncludeDBVersion) }

func (t Terms) incremental() bool { return t.Flags.Has(pcep.IncludeDBVersion | pcep.DeltaLSPSync) }

// awaitsTrigger reports whether the PCE starts the initial sync (section 5.2).
func (t Terms) awaitsTrigger() bool {
	return t.Flags.Has(pcep.TriggeredInitialSync) && t.Mode != Skipped
}

// CheckOpen refuses an Open with a reserved version or an empty identifier
// (sections 3.2 and 3.3.2).
func CheckOpen(open *pcep.Open) error {
	if v, ok := open.DBVersion(); ok && !v.Valid() {
		return pcep.Errorf(pcep.ErrInvalidDBVersion, "the Open has the reserved LSP-DB version %#x", uint64(v))
	}
	if id, ok := open.SpeakerEntityID(); ok && id == "" {
		return pcep.Errorf(pcep.ErrInvalidSpeakerID, "the SPEAKER-ENTITY-ID is empty")
	}
	return nil
}

// Offer decides, from a PCC's Open, which version the PCE's Open offers and
// which version stays stored; 0 is none. What is kept must be durable before
// the PCC's Open is answered (invariant 1).
func Offer(stored pcep.DBVersion, pcc *pcep.Open, ours pcep.StatefulFlags) (offer, keep pcep.DBVersion) {
	theirs, stateful := pcc.Stateful()
	version, hasVersion := pcc.DBVersion()
	switch {
	case !stored.Valid() || !stateful || !ours.Has(pcep.IncludeDBVersion):
		return 0, 0
	case !hasVersion || stored != version && !version.After(stored):
		// The PCC has restarted its count, and may reach ours with other LSPs.
		return 0, 0
	case theirs.Has(pcep.IncludeDBVersion):
		return stored, stored
	case version == stored:
		// Figure 3: this skip is sound, but later changes will have no version.
		return stored, 0
	default:
		return 0, 0
	}
}
