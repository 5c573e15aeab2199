package pcep

import "math"

// DBVersion is an LSP-DB version number (RFC 8232 section 3.2).
type DBVersion uint64

// Valid reports whether v is neither of the two reserved values.
func (v DBVersion) Valid() bool { return v != 0 && v != math.MaxUint64 }

// Next returns the version after v, wrapping past the reserved values.
func (v DBVersion) Next() DBVersion {
	if v >= math.MaxUint64-1 {
		return 1
	}
	return v + 1
}

// After reports whether v is later than w, modulo 2^64.
func (v DBVersion) After(w DBVersion) bool { return int64(v-w) > 0 }

// TLV returns v as an LSP-DB-VERSION TLV.
func (v DBVersion) TLV() TLV { return TLV{TLVDBVersion, be.AppendUint64(nil, uint64(v))} }

func (tlvs TLVs) dbVersion() (DBVersion, bool) {
	if v, _ := tlvs.Get(TLVDBVersion); len(v) == 8 {
		return DBVersion(be.Uint64(v)), true
	}
	return 0, false
}
