package pcep

// The TLVs of a disjoint association (RFC 8800 section 5.2).
const (
	TLVDisjointnessConfiguration TLVType = 46
	TLVDisjointnessStatus        TLVType = 47
)

// The flags of TLVDisjointnessConfiguration and TLVDisjointnessStatus.
const (
	DisjointLink          uint32 = 1 << iota // L
	DisjointNode                             // N
	DisjointSRLG                             // S
	DisjointShortestFirst                    // P
	DisjointStrict                           // T
)

// The errors of RFC 8697 and 8800.
const (
	ErrDisjointnessMissing   ErrorCode = 6<<8 | 15
	ErrIncompatibleObjective ErrorCode = 10<<8 | 32
	ErrAssociationType       ErrorCode = 26<<8 | 1
	ErrAssociationFull       ErrorCode = 26<<8 | 2
	ErrAssociationMismatch   ErrorCode = 26<<8 | 6
	ErrCannotJoin            ErrorCode = 26<<8 | 7
)
