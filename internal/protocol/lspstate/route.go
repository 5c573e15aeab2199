package lspstate

import (
	"bytes"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// SameRoute reports whether two routes forward alike. Routers do not echo an ERO
// exactly: they add a NAI to a SID, fill in TC, S and TTL, and set flags.
func SameRoute(a, b []pcep.Hop) bool { return slices.EqualFunc(a, b, sameHop) }

func sameHop(a, b pcep.Hop) bool {
	switch x := a.Subobject.(type) {
	case pcep.SRHop:
		y, ok := b.Subobject.(pcep.SRHop)
		return ok && segmentOf(x) == segmentOf(y)
	case pcep.SRv6Hop:
		y, ok := b.Subobject.(pcep.SRv6Hop)
		return ok && x.SID == y.SID && (x.SID.IsValid() || x.NAI == y.NAI)
	case pcep.PrefixHop:
		y, ok := b.Subobject.(pcep.PrefixHop)
		return ok && a.Loose == b.Loose && x.Prefix == y.Prefix
	case pcep.UnnumberedHop:
		y, ok := b.Subobject.(pcep.UnnumberedHop)
		return ok && a.Loose == b.Loose && x.RouterID == y.RouterID && x.InterfaceID == y.InterfaceID
	case pcep.LabelHop:
		y, ok := b.Subobject.(pcep.LabelHop)
		return ok && x.Label == y.Label
	case pcep.UnknownHop:
		y, ok := b.Subobject.(pcep.UnknownHop)
		return ok && a.Loose == b.Loose && x.Type == y.Type && bytes.Equal(x.Data, y.Data)
	default:
		return a == b
	}
}

// segmentOf keeps only what identifies a segment: its label, its index, or else its NAI.
func segmentOf(h pcep.SRHop) pcep.SRHop {
	if label, ok := h.Label(); ok {
		return pcep.SRLabel(label)
	}
	if h.NoSID {
		return pcep.SRHop{NoSID: true, NAI: h.NAI}
	}
	return pcep.SRHop{SID: h.SID}
}

// LabelRoute returns the SR-ERO of a label stack.
func LabelRoute(labels []uint32) (hops []pcep.Hop) {
	for _, label := range labels {
		hops = append(hops, pcep.Hop{Subobject: pcep.SRLabel(label)})
	}
	return hops
}

// AppendRoute appends hops as the body of an ERO. It appends nothing if they do not fit in one.
func AppendRoute(b []byte, hops []pcep.Hop) []byte {
	out, err := pcep.AppendObjects(slices.Grow(b, 4+shortHop*len(hops)), []pcep.Object{{Body: &pcep.ERO{Hops: hops}}})
	if err != nil {
		return b
	}
	return slices.Delete(out, len(b), len(b)+4)
}

// ParseRoute reads what AppendRoute wrote. It returns nil for anything else.
func ParseRoute(b []byte) []pcep.Hop {
	n := 4 + len(b)
	if n > pcep.MaxMessageLen {
		return nil
	}
	objects, err := pcep.DecodeObjects(append([]byte{byte(pcep.ClassERO), 1 << 4, byte(n >> 8), byte(n)}, b...))
	if err != nil {
		return nil
	}
	return pcep.First[*pcep.ERO](objects).Hops
}
