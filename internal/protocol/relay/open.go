package relay

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// rfc8232 is the capabilities that the relay has in the router's stead.
const rfc8232 = pcep.IncludeDBVersion | pcep.DeltaLSPSync | pcep.TriggeredInitialSync | pcep.TriggeredResync

// The relay's own timers towards the PCE, in seconds.
const (
	keepalive = 10
	deadTimer = 40
)

// passOn copies an Open, with the flags of RFC 8232 as given. It leaves out the
// LSP-DB version, which belongs to one leg, and label synchronization, which is not relayed.
func passOn(open *pcep.Open, flags pcep.StatefulFlags) *pcep.Open {
	labels := pcep.LabelCodePoints{}.WithDefaults()
	copied := *open
	copied.TLVs = slices.DeleteFunc(slices.Clone(open.TLVs), func(tlv pcep.TLV) bool {
		return slices.Contains([]pcep.TLVType{pcep.TLVDBVersion, proxy.TLVRelaySupport, labels.CapabilityTLV, labels.VersionTLV}, tlv.Type)
	})
	for i, tlv := range copied.TLVs {
		if tlv.Type == pcep.TLVStatefulCapability {
			theirs, _ := open.Stateful()
			copied.TLVs[i] = (theirs&^rfc8232 | flags).TLV()
		}
	}
	return &copied
}

// openForRouter is the PCE's Open, for a session that always begins with a full sync.
func openForRouter(pce *pcep.Open) *pcep.Open { return passOn(pce, 0) }

// openForPCE is the router's Open, as if the router had RFC 8232.
func (m *Machine) openForPCE() *pcep.Open {
	open := passOn(m.router.Remote, rfc8232)
	open.Keepalive, open.DeadTimer = keepalive, deadTimer
	// An Open without a version makes the PCE withdraw the one that it has stored.
	if _, stateful := open.Stateful(); stateful && m.db.told && !m.search.withoutVersion {
		open.TLVs = append(open.TLVs, m.db.version.TLV())
	}
	return open
}
