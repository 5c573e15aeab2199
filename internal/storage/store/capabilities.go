package store

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Capabilities is what an Open advertised: bit i is capabilities[i].
type Capabilities uint32

// The order of capabilities is stored, so add only at the end.
var capabilities = []struct {
	name string
	in   func(*pcep.Open) bool
}{
	{"Stateful", stateful(0)},
	{"Update", stateful(pcep.LSPUpdate)},
	{"Instantiation", stateful(pcep.LSPInstantiation)},
	{"Avoidance", stateful(pcep.IncludeDBVersion)},
	{"Delta", stateful(pcep.DeltaLSPSync)},
	{"TriggeredInitialSync", stateful(pcep.TriggeredInitialSync)},
	{"TriggeredResync", stateful(pcep.TriggeredResync)},
	{"SR", func(o *pcep.Open) bool {
		_, legacy := o.SRCapability()
		return legacy || listsSetupType(o, pcep.SetupSR)
	}},
	{"SRv6", func(o *pcep.Open) bool { return listsSetupType(o, pcep.SetupSRv6) }},
	{"SRPolicy", func(o *pcep.Open) bool { return slices.Contains(o.AssociationTypes(), pcep.AssociationSRPolicy) }},
}

func stateful(flag pcep.StatefulFlags) func(*pcep.Open) bool {
	return func(o *pcep.Open) bool {
		flags, ok := o.Stateful()
		return ok && flags.Has(flag)
	}
}

func listsSetupType(o *pcep.Open, t pcep.SetupType) bool {
	c, _ := o.SetupCapability()
	return c != nil && slices.Contains(c.Types, t)
}

// CapabilitiesOf returns what an Open advertises.
func CapabilitiesOf(open *pcep.Open) Capabilities {
	var c Capabilities
	for i, capability := range capabilities {
		if capability.in(open) {
			c |= 1 << i
		}
	}
	return c
}

// Names lists the capabilities.
func (c Capabilities) Names() []string {
	names := []string{}
	for i, capability := range capabilities {
		if c&(1<<i) != 0 {
			names = append(names, capability.name)
		}
	}
	return names
}
