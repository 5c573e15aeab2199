package labelsync

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Flags are those of the PCECC capability TLV (section 5.2).
type Flags uint32

// The flags.
const (
	SegmentRouting Flags = 0x1 // S
	IncludeVersion Flags = 0x2 // I
	DeltaSync      Flags = 0x4 // D
)

// Has reports whether all of flags are set.
func (f Flags) Has(flags Flags) bool { return f&flags == flags }

// Advert is what one Open says about labels.
type Advert struct {
	Capable, HasVersion bool
	Flags               Flags
	Version             pcep.DBVersion
}

// Read returns an Open's advert. A reserved version is an error (section 4.1).
func (w Wire) Read(open *pcep.Open) (Advert, error) {
	var a Advert
	flags, _ := open.TLVs.Get(w.CapabilityTLV)
	if a.Capable = len(flags) == 4; !a.Capable {
		return a, nil
	}
	a.Flags = Flags(be.Uint32(flags))
	version, ok := open.TLVs.Get(w.VersionTLV)
	if a.HasVersion = ok; len(version) == 8 {
		a.Version = pcep.DBVersion(be.Uint64(version))
	}
	if ok && !a.Version.Valid() {
		return a, w.errorf(errInvalidVersion, "the Open has the invalid label database version %x", version)
	}
	return a, nil
}

// TLVs returns an advert for an Open.
func (w Wire) TLVs(a Advert) pcep.TLVs {
	var tlvs pcep.TLVs
	if a.Capable {
		tlvs = append(tlvs, pcep.Uint32TLV(w.CapabilityTLV, uint32(a.Flags)))
	}
	if a.HasVersion {
		tlvs = append(tlvs, pcep.TLV{Type: w.VersionTLV, Value: a.Version.TLV().Value})
	}
	return tlvs
}

// Terms is the result of negotiating two Opens.
type Terms struct {
	// Enabled is false unless both sides advertised the capability.
	Enabled bool
	Flags   Flags
	Mode    lspsync.Mode
	// Since is the PCC's version.
	Since pcep.DBVersion
}

// Negotiate reads the terms from the two adverts that were sent (sections 4.1 and 4.2).
func Negotiate(pcc, pce Advert) Terms {
	t := Terms{Enabled: pcc.Capable && pce.Capable, Flags: pcc.Flags & pce.Flags, Mode: lspsync.Full, Since: pcc.Version}
	switch both := pcc.HasVersion && pce.HasVersion; {
	case both && pcc.Version == pce.Version:
		t.Mode = lspsync.Skipped
	case both && t.Flags.Has(IncludeVersion|DeltaSync):
		t.Mode = lspsync.Delta
	}
	return t
}
