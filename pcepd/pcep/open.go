package pcep

// Open is the OPEN object (RFC 5440 section 7.3).
type Open struct {
	// Version is 1. Zero encodes as 1.
	Version uint8
	// Keepalive and DeadTimer are in seconds.
	Keepalive, DeadTimer uint8
	SessionID            uint8
	TLVs                 TLVs
}

// Kind implements Body.
func (*Open) Kind() Kind { return Kind{ClassOpen, 1} }

func (o *Open) encode(e *encoder) {
	e.u8(max(o.Version, version)<<5, o.Keepalive, o.DeadTimer, o.SessionID)
	e.tlvs(o.TLVs)
}

func decodeOpen(_ uint8, b []byte) Body {
	return &Open{Version: b[0] >> 5, Keepalive: b[1], DeadTimer: b[2], SessionID: b[3], TLVs: decodeTLVs(b[4:])}
}

// StatefulFlags are the flags of the STATEFUL-PCE-CAPABILITY TLV.
type StatefulFlags uint32

// The flags of RFC 8231, 8232 and 8281.
const (
	LSPUpdate            StatefulFlags = 0x01 // U
	IncludeDBVersion     StatefulFlags = 0x02 // S
	LSPInstantiation     StatefulFlags = 0x04 // I
	TriggeredResync      StatefulFlags = 0x08 // T
	DeltaLSPSync         StatefulFlags = 0x10 // D
	TriggeredInitialSync StatefulFlags = 0x20 // F
)

// Has reports whether all of flags are set.
func (f StatefulFlags) Has(flags StatefulFlags) bool { return f&flags == flags }

// TLV returns f as a STATEFUL-PCE-CAPABILITY TLV.
func (f StatefulFlags) TLV() TLV { return Uint32TLV(TLVStatefulCapability, uint32(f)) }

// Stateful returns the stateful capability, if the speaker has one.
func (o *Open) Stateful() (StatefulFlags, bool) {
	flags, ok := o.TLVs.uint32(TLVStatefulCapability)
	return StatefulFlags(flags), ok
}

// DBVersion returns the LSP-DB-VERSION TLV, which may hold a reserved value.
func (o *Open) DBVersion() (DBVersion, bool) { return o.TLVs.dbVersion() }

// SpeakerEntityID returns the SPEAKER-ENTITY-ID TLV, which is arbitrary bytes.
func (o *Open) SpeakerEntityID() (string, bool) {
	id, ok := o.TLVs.Get(TLVSpeakerEntityID)
	return string(id), ok
}

// AssociationTypes returns the ASSOC-Type-List TLV (RFC 8697).
func (o *Open) AssociationTypes() []uint16 {
	var types []uint16
	for v, _ := o.TLVs.Get(TLVAssociationTypeList); len(v) >= 2; v = v[2:] {
		types = append(types, be.Uint16(v))
	}
	return types
}
