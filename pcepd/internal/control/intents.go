package control

import (
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// intent is an LSP that is wanted on this PCC, or was.
type intent struct {
	store.Intent
	steering
	// plspID is that of the tunnel with its name, or 0.
	plspID uint32
	// askedBandwidth is that of the last request, on top of the tunnel as it then was.
	askedBandwidth uint64
	askedOn        string
	// askedCircuit is the serial of the circuit that it named.
	askedCircuit uint64
}

func (i *intent) set(phase admin.IntentPhase, format string, args ...any) {
	i.Phase, i.Message = string(phase), fmt.Sprintf(format, args...)
}

// waiting sets a phase, unless the router has refused or ignored the request.
func (i *intent) waiting(phase admin.IntentPhase, what, doing string) {
	switch {
	case i.what == what && i.refusal != "":
		i.set(admin.Rejected, "%s; trying again later", i.refusal)
	case i.what == what && i.tries > 1:
		i.set(admin.Rejected, "the router has not done as asked (%s); trying again later", doing)
	default:
		i.set(phase, "%s", doing)
	}
}

// pursue takes the next step towards an intent, from what the router reports.
func (c *Controller) pursue(s subject) {
	i, spec := c.intents[s.intent], c.net.intents[s.intent]
	if i == nil {
		return
	}
	before := i.Intent
	c.round.undos = append(c.round.undos, func() { i.Intent, c.intents[s.intent], c.queue[s] = before, i, true })
	c.dirty = true

	r, exists := c.newest(i.plspID)
	i.PLSPID, i.State, i.Reported, i.Generation = i.plspID, "", nil, 0
	if exists {
		i.State, i.Reported = r.Flags.Operational().String(), describe.Hops(r.hops)
	}
	// The head end may have become another router's node.
	if spec != nil && c.nodeName != spec.From && c.net.Graph != nil && !spec.Deleting {
		if _, moved := c.net.Graph.Named(spec.From); moved {
			spec = nil
		}
	}
	if spec != nil {
		i.Generation = spec.Generation
	}
	switch {
	case spec == nil || spec.Deleting:
		c.withdraw(s, i, spec, r, exists)
	case exists && !r.Flags.Has(pcep.LSPCreate):
		i.set(admin.Rejected, "the router has an LSP of its own with the name %s", i.LSPName)
	case exists && !r.Flags.Has(pcep.LSPDelegate):
		i.Ours = true
		c.adopt(s, i, spec.SetupType, admin.Installing)
	default:
		i.Ours = i.Ours || exists
		c.install(s, i, spec, r, exists)
	}
}

// withdraw deletes an LSP that we recorded as ours, or that its intent asks us to.
// A configuration that merely lacks an intent, as after a wipe, has no record beside it.
func (c *Controller) withdraw(s subject, i *intent, spec *settings.Intent, r report, exists bool) {
	c.recharge(&i.booked, nil)
	i.Wanted, i.Nodes = nil, nil
	switch ours := exists && r.Flags.Has(pcep.LSPCreate) && (i.Ours || spec != nil); {
	case !exists && i.refusal == "" && i.what == creating && c.now.Before(i.until):
		i.set(admin.Deleting, "waiting for the LSP that was just asked for")
	case !ours:
		c.rest(s, &i.steering)
		i.Circuits = nil
		if i.set(admin.Deleted, ""); spec == nil {
			delete(c.intents, s.intent)
		}
	case !r.Flags.Has(pcep.LSPDelegate):
		c.adopt(s, i, describe.SetupType(r.objects), admin.Deleting)
	default:
		c.ask(s, &i.steering, "delete", i.plspID, func(srpID uint32) pcep.Message {
			request := srp(srpID, describe.SetupType(r.objects))
			request.Flags = pcep.SRPRemove
			// FRR needs D.
			return pcep.NewMessage(pcep.MsgPCInitiate, request, &pcep.LSP{PLSPID: r.PLSPID, Flags: pcep.LSPDelegate})
		})
		i.waiting(admin.Deleting, "delete", "deleting the LSP")
	}
}

// adopt takes over an orphan (RFC 8281 section 6).
func (c *Controller) adopt(s subject, i *intent, setup pcep.SetupType, phase admin.IntentPhase) {
	plspID := i.plspID
	c.ask(s, &i.steering, "adopt", plspID, func(srpID uint32) pcep.Message {
		return pcep.NewMessage(pcep.MsgPCInitiate, srp(srpID, setup), &pcep.LSP{PLSPID: plspID, Flags: pcep.LSPDelegate})
	})
	i.waiting(phase, "adopt", "taking over the orphaned LSP")
}
