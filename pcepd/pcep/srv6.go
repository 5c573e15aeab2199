package pcep

import "slices"

// TLVSRv6Capability is the sub-TLV that goes with SetupSRv6 (RFC 9603 section 4.1.1).
const TLVSRv6Capability TLVType = 27

// ErrSRv6CapabilityMissing answers an Open that lists SetupSRv6 without TLVSRv6Capability.
const ErrSRv6CapabilityMissing ErrorCode = 10<<8 | 34

// The SRv6 MSD types of RFC 9352.
const (
	msdSegmentsLeft = 41
	msdEndPop       = 42
	msdHeadEncaps   = 44
	msdEndDecaps    = 45
)

// SRv6Capability is what a PCC says of SRv6 in its Open.
type SRv6Capability struct {
	// MSD is the most SIDs that it can impose, or 0 if it does not say.
	MSD uint8
}

// TLV encodes c. A PCE sends the zero value.
func (c SRv6Capability) TLV() TLV {
	if c.MSD == 0 {
		return Uint32TLV(TLVSRv6Capability, 0)
	}
	return TLV{TLVSRv6Capability, []byte{0, 0, 0, 0, msdHeadEncaps, c.MSD}}
}

// SRv6Capability returns nil unless the speaker lists SetupSRv6. An error is that of RFC 9603 section 5.1.
func (o *Open) SRv6Capability() (*SRv6Capability, error) {
	listed, err := o.SetupCapability()
	if listed == nil || !slices.Contains(listed.Types, SetupSRv6) {
		return nil, err
	}
	v, ok := listed.SubTLVs.Get(TLVSRv6Capability)
	if !ok || len(v) < 4 {
		return nil, Errorf(ErrSRv6CapabilityMissing, "the Open lists SRv6 without an SRv6 capability")
	}
	c := &SRv6Capability{}
	for pairs := v[4:]; len(pairs) >= 2; pairs = pairs[2:] {
		switch pairs[0] {
		case msdHeadEncaps:
			// A router that can add no segment routing header still has the destination address for one SID.
			c.MSD = max(pairs[1], 1)
		case 0, msdSegmentsLeft, msdEndPop, msdEndDecaps: // 0 is padding that the length counts
		default:
			return nil, Errorf(ErrInvalidOpen, "MSD type %d is not one of SRv6's", pairs[0])
		}
	}
	return c, nil
}
