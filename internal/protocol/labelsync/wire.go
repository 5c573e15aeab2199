package labelsync

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The Error-values of the label synchronization error.
const (
	errCannotProcess  = 1
	errInternal       = 2
	errInvalidVersion = 3
	errMismatch       = 4
	errCannotSync     = 5
	errVersionMissing = 6
)

const (
	// srpSync is the SYNC flag, in PCLabelUpd only (section 5.1).
	srpSync uint32 = 0x2
	// labelOut is the O flag of the LABEL object.
	labelOut = 0x1

	tlvIPv4Address pcep.TLVType = 39
	tlvIPv6Address pcep.TLVType = 40
)

var be = binary.BigEndian

// Wire encodes and decodes the draft's messages with one set of code points, none of them zero.
type Wire pcep.LabelCodePoints

// WireOf fills in the default code points.
func WireOf(c pcep.LabelCodePoints) Wire { return Wire(c.WithDefaults()) }

func (w Wire) errorf(value uint8, format string, args ...any) *pcep.Error {
	return pcep.Errorf(pcep.ErrorCode(w.ErrorType)<<8|pcep.ErrorCode(value), format, args...)
}

// Internal is the PCE's error for a sync that it cannot complete (section 3).
func (w Wire) Internal(cause error) error { return w.errorf(errInternal, "%v", cause) }

// Update is one update of a PCLabelUpd.
type Update struct {
	Change
	SRPID      uint32
	Sync       bool
	Version    pcep.DBVersion
	HasVersion bool
}

// marker is the entry of the end-of-sync marker: label 0, for FEC 0.0.0.0.
var marker = Entry{Kind: Node, From: netip.IPv4Unspecified()}

// EndOfSync reports whether u is the end marker (section 3).
func (u Update) EndOfSync() bool { return !u.Sync && u.Entry.In == 0 && u.Entry.Out == 0 }

// Encode returns a PCLabelUpd: SRP LSP LABEL+ for an LSP, and SRP LABEL FEC otherwise.
func (w Wire) Encode(u Update) pcep.Message {
	e, srp := u.Entry, &pcep.SRP{ID: u.SRPID}
	if u.Sync {
		srp.Flags |= srpSync
	}
	if u.Removed {
		srp.Flags |= pcep.SRPRemove
	}
	if e.Kind != LSP {
		fec := &pcep.Unknown{Class: w.FECClass, Type: 1, Data: slices.Concat(e.From.AsSlice(), e.To.AsSlice())}
		if e.From.Is6() {
			fec.Type++
		}
		if e.Kind == Adjacency {
			fec.Type += 2
		}
		return pcep.NewMessage(w.Message, srp, w.label(u, e.In, netip.Addr{}), fec)
	}
	// An LSP's entry is made only between router IDs of one family.
	identifiers, _ := pcep.LSPIdentifiers{Sender: e.From, LSPID: e.LSPID, TunnelID: uint16(e.PLSPID), ExtendedTunnelID: e.From, Endpoint: e.To}.TLV()
	bodies := []pcep.Body{srp, &pcep.LSP{PLSPID: e.PLSPID, TLVs: pcep.TLVs{identifiers}}}
	if e.In != 0 {
		bodies = append(bodies, w.label(u, e.In, netip.Addr{}))
	}
	if e.Out != 0 {
		bodies = append(bodies, w.label(u, e.Out, e.NextHop))
	}
	return pcep.NewMessage(w.Message, bodies...)
}

// label builds a LABEL object, which is an out label if it has a next hop. Its TLVs need no padding.
func (w Wire) label(u Update, label uint32, nextHop netip.Addr) pcep.Body {
	data := be.AppendUint32(make([]byte, 4), label<<12)
	tlv := func(t pcep.TLVType, value []byte) {
		data = append(be.AppendUint16(be.AppendUint16(data, uint16(t)), uint16(len(value))), value...)
	}
	if nextHop.Is4() {
		tlv(tlvIPv4Address, nextHop.AsSlice())
	} else if nextHop.Is6() {
		tlv(tlvIPv6Address, nextHop.AsSlice())
	}
	if nextHop.IsValid() {
		data[3] = labelOut
	}
	if u.HasVersion {
		tlv(w.VersionTLV, u.Version.TLV().Value)
	}
	return &pcep.Unknown{Class: w.LabelClass, Type: 1, Data: data}
}

// Decode returns the updates of a PCLabelUpd.
func (w Wire) Decode(m pcep.Message) ([]Update, *pcep.Error) {
	var updates []Update
	var labels []int
	for _, o := range m.Objects {
		if srp, ok := o.Body.(*pcep.SRP); ok {
			u := Update{SRPID: srp.ID, Sync: srp.Flags&srpSync != 0, HasVersion: true}
			u.Removed = srp.Flags&pcep.SRPRemove != 0
			updates, labels = append(updates, u), append(labels, 0)
			continue
		}
		if len(updates) == 0 {
			break
		}
		if o.Body.Kind().Class == w.LabelClass {
			labels[len(labels)-1]++
		}
		if u := &updates[len(updates)-1]; !w.read(u, o.Body) {
			return nil, w.errorf(errCannotProcess, "an object of class %d is malformed", o.Body.Kind().Class).About(&pcep.SRP{ID: u.SRPID})
		}
	}
	if len(updates) == 0 {
		return nil, pcep.Errorf(pcep.ErrSRPMissing, "a label update does not begin with an SRP object")
	}
	for i, u := range updates {
		if labels[i] == 0 || u.Entry.Kind == 0 && !u.EndOfSync() {
			return nil, w.errorf(errCannotProcess, "a label update lacks its LABEL, or both LSP and FEC").About(&pcep.SRP{ID: u.SRPID})
		}
	}
	return updates, nil
}

func (w Wire) read(u *Update, body pcep.Body) bool {
	e := &u.Entry
	switch o := body.(type) {
	case *pcep.LSP:
		ids, _ := o.Identifiers()
		e.Kind, e.From, e.To, e.PLSPID, e.LSPID = LSP, ids.Sender, ids.Endpoint, o.PLSPID, ids.LSPID
	case *pcep.Unknown:
		switch sizes := [...]int{1: 4, 2: 16, 3: 8, 4: 32}; {
		case o.Class == w.LabelClass:
			return w.readLabel(u, o.Data)
		case o.Class != w.FECClass:
		case o.Type < 1 || o.Type > 4 || len(o.Data) != sizes[o.Type]:
			return false
		case o.Type <= 2:
			e.Kind = Node
			e.From, _ = netip.AddrFromSlice(o.Data)
		default:
			e.Kind = Adjacency
			e.From, _ = netip.AddrFromSlice(o.Data[:len(o.Data)/2])
			e.To, _ = netip.AddrFromSlice(o.Data[len(o.Data)/2:])
		}
	}
	return true
}

func (w Wire) readLabel(u *Update, data []byte) bool {
	if len(data) < 8 {
		return false
	}
	tlvs, ok := pcep.ParseTLVs(data[8:])
	version, _ := tlvs.Get(w.VersionTLV)
	if u.HasVersion = u.HasVersion && len(version) == 8; u.HasVersion {
		u.Version = pcep.DBVersion(be.Uint64(version))
	}
	label := be.Uint32(data[4:]) >> 12
	if data[3]&labelOut == 0 {
		u.Entry.In = label
		return ok
	}
	address, found := tlvs.Get(tlvIPv4Address)
	if !found {
		address, _ = tlvs.Get(tlvIPv6Address)
	}
	u.Entry.Out = label
	u.Entry.NextHop, found = netip.AddrFromSlice(address)
	return ok && found
}
