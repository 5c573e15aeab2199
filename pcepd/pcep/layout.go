package pcep

// layout describes a known object body: a fixed part, then a tail. Checking
// needs only this table and allocates nothing, so Reports and Decode agree on
// what is well formed.
type layout struct {
	name   string
	fixed  int
	tail   tail
	decode func(objectType uint8, body []byte) Body
}

type tail uint8

const (
	noTail tail = iota
	tlvTail
	subobjectTail
	opaqueTail
)

// layouts is indexed by class and type.
var layouts = [...][3]*layout{
	ClassOpen:              {1: {"OPEN", 4, tlvTail, decodeOpen}},
	ClassRP:                {1: {"RP", 8, tlvTail, decodeRP}},
	ClassNoPath:            {1: {"NO-PATH", 4, tlvTail, decodeNoPath}},
	ClassEndPoints:         {1: {"END-POINTS", 8, noTail, decodeEndPoints}, 2: {"END-POINTS", 32, noTail, decodeEndPoints}},
	ClassBandwidth:         {1: {"BANDWIDTH", 4, noTail, decodeBandwidth}, 2: {"BANDWIDTH", 4, noTail, decodeBandwidth}},
	ClassMetric:            {1: {"METRIC", 8, noTail, decodeMetric}},
	ClassERO:               {1: {"ERO", 0, subobjectTail, decodeERO}},
	ClassRRO:               {1: {"RRO", 0, subobjectTail, decodeRRO}},
	ClassLSPA:              {1: {"LSPA", 16, tlvTail, decodeLSPA}},
	ClassIRO:               {1: {"IRO", 0, subobjectTail, decodeIRO}},
	ClassSVEC:              {1: {"SVEC", 4, opaqueTail, decodeSVEC}},
	ClassNotification:      {1: {"NOTIFICATION", 4, tlvTail, decodeNotification}},
	ClassError:             {1: {"PCEP-ERROR", 4, tlvTail, decodeErrorObject}},
	ClassLoadBalancing:     {1: {"LOAD-BALANCING", 8, noTail, decodeLoadBalancing}},
	ClassClose:             {1: {"CLOSE", 4, tlvTail, decodeClose}},
	ClassXRO:               {1: {"XRO", 4, subobjectTail, decodeXRO}},
	ClassObjectiveFunction: {1: {"OF", 4, tlvTail, decodeObjectiveFunction}},
	ClassLSP:               {1: {"LSP", 4, tlvTail, decodeLSP}},
	ClassSRP:               {1: {"SRP", 8, tlvTail, decodeSRP}},
	ClassVendor:            {1: {"VENDOR-INFORMATION", 4, opaqueTail, decodeVendor}},
	ClassAssociation:       {1: {"ASSOCIATION", 12, tlvTail, decodeAssociation}, 2: {"ASSOCIATION", 24, tlvTail, decodeAssociation}},
}

func layoutOf(k Kind) *layout {
	if int(k.Class) >= len(layouts) || int(k.Type) >= len(layouts[0]) {
		return nil
	}
	return layouts[k.Class][k.Type]
}

// Known reports whether this package decodes some object type of the class.
func (c Class) Known() bool { return layoutOf(Kind{c, 1}) != nil }

func (l *layout) check(class Class, body []byte) error {
	if len(body) < l.fixed || l.tail == noTail && len(body) > l.fixed {
		return malformed("%s object has a body of %d bytes, not %d", l.name, len(body), l.fixed)
	}
	switch rest := body[l.fixed:]; l.tail {
	case tlvTail:
		return checkTLVs(l.name, class, rest)
	case subobjectTail:
		return checkSubobjects(l.name, rest)
	default:
		return nil
	}
}

func checkTLVs(object string, class Class, b []byte) error {
	for len(b) > 0 {
		tlv, rest, ok := cutTLV(b)
		if !ok {
			return malformed("a TLV overruns its %s object", object)
		}
		if !validLength(class, tlv) {
			return malformed("TLV %d in the %s object has length %d", tlv.Type, object, len(tlv.Value))
		}
		b = rest
	}
	return nil
}

// validLength covers the TLVs that decide what a session or a report means.
// A TLV's type counts only in its own object: vendors reuse numbers elsewhere.
func validLength(class Class, tlv TLV) bool {
	n := len(tlv.Value)
	switch {
	case tlv.Type == TLVDBVersion && (class == ClassOpen || class == ClassLSP):
		return n == 8
	case tlv.Type == TLVIPv4LSPIdentifiers && class == ClassLSP:
		return n == 16
	case tlv.Type == TLVIPv6LSPIdentifiers && class == ClassLSP:
		return n == 52
	case tlv.Type == TLVPathSetupType && (class == ClassRP || class == ClassSRP),
		tlv.Type == TLVStatefulCapability && class == ClassOpen:
		return n == 4
	default:
		return true
	}
}

func checkSubobjects(object string, b []byte) error {
	for len(b) > 0 {
		if len(b) < 2 || b[1] < 2 || int(b[1]) > len(b) {
			return malformed("a subobject overruns its %s, or is shorter than its header", object)
		}
		b = b[b[1]:]
	}
	return nil
}
