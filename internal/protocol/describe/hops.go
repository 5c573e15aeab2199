package describe

import (
	"fmt"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Hops describes a route. A segment is its SID, and its NAI only if it has no SID.
func Hops(hops []pcep.Hop) []string {
	texts := make([]string, len(hops))
	for i, hop := range hops {
		if texts[i] = subobject(hop.Subobject); hop.Loose {
			texts[i] += " loose"
		}
	}
	return texts
}

func subobject(s pcep.Subobject) string {
	switch h := s.(type) {
	case pcep.PrefixHop:
		if h.Prefix.IsSingleIP() {
			return h.Prefix.Addr().String()
		}
		return h.Prefix.String()
	case pcep.LabelHop:
		return "label " + decimal(h.Label)
	case pcep.UnnumberedHop:
		return fmt.Sprintf("%v%%%d", h.RouterID, h.InterfaceID)
	case pcep.ASHop:
		return fmt.Sprintf("AS%d", h)
	case pcep.SRLGHop:
		return "SRLG " + decimal(uint32(h))
	case pcep.SRHop:
		if label, ok := h.Label(); ok {
			return decimal(label)
		} else if h.NoSID {
			return nai(h.NAI)
		}
		return "index " + decimal(h.SID)
	case pcep.SRv6Hop:
		if h.SID.IsValid() {
			return h.SID.String()
		}
		return nai(h.NAI)
	case pcep.UnknownHop:
		return fmt.Sprintf("type %d: %x", h.Type, h.Data)
	default:
		return fmt.Sprint(s)
	}
}

func nai(n pcep.NAI) string {
	switch n.Type {
	case pcep.NAIAbsent:
		return "no SID"
	case pcep.NAIIPv4Node, pcep.NAIIPv6Node:
		return "node " + n.Local.String()
	case pcep.NAIUnnumbered, pcep.NAILinkLocal:
		return fmt.Sprintf("adjacency %v%%%d to %v%%%d", n.Local, n.LocalInterface, n.Remote, n.RemoteInterface)
	default:
		return fmt.Sprintf("adjacency %v to %v", n.Local, n.Remote)
	}
}
