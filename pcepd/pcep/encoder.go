package pcep

import (
	"fmt"
	"math"
	"net/netip"
)

// encoder appends to a buffer and remembers the first value that did not fit.
type encoder struct {
	b   []byte
	err error
}

func (e *encoder) fail(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

func (e *encoder) bytes(b []byte) { e.b = append(e.b, b...) }
func (e *encoder) u8(v ...uint8)  { e.b = append(e.b, v...) }
func (e *encoder) u16(v uint16)   { e.b = be.AppendUint16(e.b, v) }
func (e *encoder) u32(v uint32)   { e.b = be.AppendUint32(e.b, v) }
func (e *encoder) f32(v float32)  { e.u32(math.Float32bits(v)) }

// address appends a, which must be of the family that the format has room for.
func (e *encoder) address(a netip.Addr, ipv6 bool) {
	switch {
	case ipv6 && a.Is6():
		b := a.As16()
		e.bytes(b[:])
	case !ipv6 && a.Is4():
		b := a.As4()
		e.bytes(b[:])
	default:
		e.fail("address %v is missing or of the wrong family", a)
	}
}

func bit[T uint8 | uint16 | uint32](set bool, mask T) T {
	if set {
		return mask
	}
	return 0
}

// familyType is the object type of formats that have 1 for IPv4 and 2 for IPv6.
func familyType(a netip.Addr) uint8 { return 1 + bit[uint8](a.Is6(), 1) }

func addressOf(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b)
	return a
}

func floatOf(b []byte) float32 { return math.Float32frombits(be.Uint32(b)) }

func padded(n int) int { return (n + 3) &^ 3 }
