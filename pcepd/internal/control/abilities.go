package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// frrMaxHops is where FRR cuts an ERO, without a word.
const frrMaxHops = 9

// abilities is what a router's Open says that it can do.
type abilities struct {
	sr, rsvp, srPolicy bool
	// likeFRR is an Open that lists SR alone, and no SR Policy association.
	likeFRR bool
	// msd is 0 if there is no limit.
	msd int
}

func abilitiesOf(open *pcep.Open) abilities {
	listed, _ := open.SetupCapability()
	sr, hasSR := open.SRCapability()
	a := abilities{
		sr: hasSR, rsvp: listed == nil || slices.Contains(listed.Types, pcep.SetupRSVP),
		srPolicy: slices.Contains(open.AssociationTypes(), pcep.AssociationSRPolicy),
	}
	a.likeFRR = a.sr && !a.rsvp && !a.srPolicy
	if !sr.UnlimitedMSD {
		a.msd = int(sr.MSD)
	}
	if a.likeFRR && (a.msd == 0 || a.msd > frrMaxHops) {
		a.msd = frrMaxHops
	}
	return a
}

// standardColor reports whether colour goes in RFC 9862's association, and not in Cisco's object.
func (c *Controller) standardColor() bool {
	return c.profile() == settings.Standard || c.profile() != settings.Cisco && c.srPolicy
}

// canMake returns why the router must not be asked for an LSP, or nil.
func (c *Controller) canMake(spec *settings.Intent, ends *pcep.EndPoints) error {
	supported := map[pcep.SetupType]bool{pcep.SetupRSVP: c.rsvp, pcep.SetupSR: c.sr, pcep.SetupPCECC: c.labels.Terms.Enabled}
	switch {
	case !c.session.Flags.Has(pcep.LSPInstantiation | pcep.LSPUpdate):
		return errors.New("the router does not take PCE-initiated LSPs")
	case !supported[spec.SetupType] && spec.SetupType == pcep.SetupPCECC:
		return errors.New("the session has no label synchronization: both the SyncPolicy and the router must offer it")
	case !supported[spec.SetupType]:
		return fmt.Errorf("the router does not advertise setup type %v", spec.SetupType)
	case ends.Source.Is6() != ends.Destination.Is6():
		return errors.New("the two router IDs are of different families")
	case ends.Source.Is6() && c.likeFRR && c.profile() != settings.Standard:
		return errors.New("the router looks like FRR, which crashes on IPv6 end points; if it is not, set its profile to Standard")
	case c.msd != 0 && len(spec.Labels) > c.msd:
		return fmt.Errorf("%d labels are more than the router's maximum SID depth of %d", len(spec.Labels), c.msd)
	}
	return nil
}
