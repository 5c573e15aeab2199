package statesync

import (
	"bytes"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The value of the capability TLV is:
//
//	"SYNC"
//	int32  the computation priority that the speaker gives the other PCE
//	uint64 Held
//	uint64 Ahead
//
// The tag tells it from other experiments, whatever its code point.
const (
	capabilityTag = "SYNC"
	capabilityLen = 24

	firstExperimentalTLV = 65504 // RFC 8356 section 3.3
)

// Offer is what one PCE's Open says about both directions.
type Offer struct {
	ID string
	// Version is that of the speaker's own LSP database, as in a PCC's Open.
	Version pcep.DBVersion
	// Held is the version that the speaker has of the other's database, or 0. An
	// Open has one LSP-DB-VERSION TLV, so this one goes in the capability.
	Held pcep.DBVersion
	// Ahead, unless it is 0, says that the speaker also has some changes after Held, up to this version.
	Ahead pcep.DBVersion
	Delta bool
	// YourPriority is the computation priority of the PCE that reads the Open (section 3.5).
	YourPriority int32
}

// TLVs returns the TLVs of an Open that makes the offer.
func (c CodePoints) TLVs(o Offer) pcep.TLVs {
	flags := pcep.LSPUpdate | pcep.IncludeDBVersion
	if o.Delta {
		flags |= pcep.DeltaLSPSync
	}
	value := be.AppendUint32([]byte(capabilityTag), uint32(o.YourPriority))
	value = be.AppendUint64(be.AppendUint64(value, uint64(o.Held)), uint64(o.Ahead))
	return pcep.TLVs{flags.TLV(), o.Version.TLV(), {Type: pcep.TLVSpeakerEntityID, Value: []byte(o.ID)}, {Type: c.CapabilityTLV, Value: value}}
}

// IsOpen reports whether an Open asks for a state-sync session, under any code point.
func IsOpen(open *pcep.Open) bool { return slices.ContainsFunc(open.TLVs, isCapability) }

func isCapability(tlv pcep.TLV) bool {
	return tlv.Type >= firstExperimentalTLV && bytes.HasPrefix(tlv.Value, []byte(capabilityTag))
}

// ReadOffer reads the other PCE's Open. An error is a *pcep.Error.
func (c CodePoints) ReadOffer(open *pcep.Open) (Offer, error) {
	if err := lspsync.CheckOpen(open); err != nil {
		return Offer{}, err
	}
	i := slices.IndexFunc(open.TLVs, isCapability)
	flags, _ := open.Stateful()
	version, _ := open.DBVersion()
	switch {
	case i < 0:
		return Offer{}, pcep.Errorf(pcep.ErrNotNegotiable, "the other PCE does not offer state synchronization")
	case open.TLVs[i].Type != c.CapabilityTLV:
		return Offer{}, pcep.Errorf(pcep.ErrNotNegotiable, "the other PCE has the capabilityTLV %d, and this one %d", open.TLVs[i].Type, c.CapabilityTLV)
	case len(open.TLVs[i].Value) < capabilityLen:
		return Offer{}, pcep.Errorf(pcep.ErrInvalidOpen, "the state-sync capability has %d bytes, not %d", len(open.TLVs[i].Value), capabilityLen)
	case !flags.Has(pcep.LSPUpdate|pcep.IncludeDBVersion) || version == 0: // section 3.1.1
		return Offer{}, pcep.Errorf(pcep.ErrNotNegotiable, "state synchronization needs the U and S flags, and an LSP-DB version")
	}
	value := open.TLVs[i].Value
	o := Offer{
		Version: version, Delta: flags.Has(pcep.DeltaLSPSync), YourPriority: int32(be.Uint32(value[4:])),
		Held: pcep.DBVersion(be.Uint64(value[8:])), Ahead: pcep.DBVersion(be.Uint64(value[16:])),
	}
	o.ID, _ = open.SpeakerEntityID()
	return o, nil
}

// Negotiate returns the mode of one direction. Both PCEs derive it from the two Opens (invariant 2).
func Negotiate(sender, receiver Offer) lspsync.Mode {
	switch {
	case !receiver.Held.Valid():
		return lspsync.Full
	case receiver.Held == sender.Version && receiver.Ahead == 0: // RFC 8232 section 3.2
		return lspsync.Skipped
	case sender.Version.After(receiver.Held) && sender.Delta && receiver.Delta: // RFC 8232 section 4.2
		return lspsync.Delta
	default:
		return lspsync.Full
	}
}
