package pcep

import "net/netip"

// Binding is a binding SID: an MPLS label, or an SRv6 SID if that is valid.
type Binding struct {
	Label uint32
	SID   netip.Addr
}

// Cisco and FRR sent the binding label under these types before RFC 9604.
const (
	tlvCiscoBinding TLVType = 65505
	tlvIOSXEBinding TLVType = 31
)

// Binding returns the LSP's first binding SID, in RFC 9604's encoding or a vendor's.
func (l *LSP) Binding() (Binding, bool) {
	for _, tlv := range l.TLVs {
		v := tlv.Value
		switch tlv.Type {
		case TLVPathBinding:
			if len(v) < 7 || v[1]&0x80 != 0 { // no value, or its removal
				continue
			}
			if v[0] <= 1 {
				return Binding{Label: labelOf(v[4:])}, true
			}
			if v[0] <= 3 && len(v) >= 20 {
				return Binding{SID: addressOf(v[4:20])}, true
			}
		case tlvCiscoBinding, tlvIOSXEBinding:
			// A binding type of two bytes or four, then a label stack entry.
			if len(v) == 6 || len(v) == 8 {
				return Binding{Label: labelOf(v[len(v)-4:])}, true
			}
		}
	}
	return Binding{}, false
}

func labelOf(b []byte) uint32 { return uint32(b[0])<<12 | uint32(b[1])<<4 | uint32(b[2])>>4 }
