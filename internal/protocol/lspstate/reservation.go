package lspstate

import (
	"iter"
	"math"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Reservations yields each path's Path.Bandwidth, which may be 0, and its Path.Route
// in the form that ParseRoute reads. Every instance runs it for every LSP, so it
// slices the stored bytes and decodes no object.
func Reservations(t lspdb.Tunnel) iter.Seq2[uint64, []byte] {
	return func(yield func(uint64, []byte) bool) {
		for _, report := range t.Paths() {
			if !yield(reservationOf(report)) {
				return
			}
		}
	}
}

func reservationOf(report []byte) (bits uint64, route []byte) {
	var ero, rro []byte
	var intended, actual, last float32
	for class, object := range lspdb.Objects(report) {
		switch objectType, body := object[1]>>4, object[4:]; {
		case class == pcep.ClassERO && objectType == 1 && ero == nil:
			ero = body
		case class == pcep.ClassRRO && objectType == 1 && rro == nil:
			rro, intended, actual = body, 0, last
		case class == pcep.ClassBandwidth && len(body) == 4 && (objectType == 1 || objectType == 2):
			if last = math.Float32frombits(be.Uint32(body)); objectType == 1 {
				intended = last
			} else {
				actual = last
			}
		}
	}
	if len(rro) > 0 && (len(ero) == 0 || hasLooseHop(ero)) {
		ero = rro
	}
	return wholeBits(8 * max(Decimal(intended), Decimal(actual))), ero
}

func hasLooseHop(route []byte) bool {
	for ; len(route) >= 2 && route[1] >= 2 && int(route[1]) <= len(route); route = route[route[1]:] {
		if route[0]&0x80 != 0 {
			return true
		}
	}
	return false
}

// Source returns LSP.Source. It decodes the newest report only if its
// LSP-IDENTIFIERS do not give the source.
func Source(t lspdb.Tunnel) netip.Addr {
	report, elsewhere := t.Newest(), false
	for class, object := range lspdb.Objects(report) {
		if class == pcep.ClassLSP && object[1]>>4 == 1 && len(object) >= 8 {
			if sender := senderOf(object[8:]); sender.IsValid() {
				return sender
			}
		}
		elsewhere = elsewhere || class == pcep.ClassEndPoints || class == pcep.ClassAssociation
	}
	if !elsewhere {
		return netip.Addr{}
	}
	objects, _ := pcep.DecodeObjects(report)
	return ReadPath(objects).Source
}

// senderOf reads the TLVs of an LSP object.
func senderOf(tlvs []byte) netip.Addr {
	for len(tlvs) >= 4 {
		kind, length := pcep.TLVType(be.Uint16(tlvs)), int(be.Uint16(tlvs[2:]))
		if 4+length > len(tlvs) {
			break
		}
		if kind == pcep.TLVIPv4LSPIdentifiers && length == 16 || kind == pcep.TLVIPv6LSPIdentifiers && length == 52 {
			value, n := tlvs[4:][:length], (length-4)/3
			if end, _ := netip.AddrFromSlice(value[length-n:]); end.IsUnspecified() {
				break
			}
			sender, _ := netip.AddrFromSlice(value[:n])
			return sender
		}
		tlvs = tlvs[min(4+(length+3)&^3, len(tlvs)):]
	}
	return netip.Addr{}
}
