package pcepeer

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Sub-delegation is section 3.5 of the draft. The PCE with the lower priority
// sets D on the members of disjoint groups that are delegated to it, and stores
// the PCUpds that come back. Each router's own session then checks the route,
// books its bandwidth, and sends it on.

// maxERO keeps store.MaxSubdelegated updates within one value.
const maxERO = 900

// outranks reports whether the other PCE is the one to compute: above this
// cluster, and above every other that is declared. Section 3.5 breaks a tie by
// address, but a cluster has no one address, so the greater ID wins.
func (m *Machine) outranks(localPriority int32) bool {
	above := func(priority int32, id string) bool {
		return cmp.Or(cmp.Compare(m.pce.Priority, priority), cmp.Compare(m.env.PCE, id)) >= 0
	}
	return above(localPriority, m.localID()) && !slices.ContainsFunc(m.config.PCEs, func(p settings.PCE) bool { return !above(p.Priority, p.ID()) })
}

// rank follows the priorities. The next round sets or clears the D flags.
func (m *Machine) rank() {
	status := &m.writes.status
	if outranks := m.outranks(status.LocalPriority); status.Up && outranks != status.Outranks {
		status.Outranks = outranks
		for id, r := range m.own.routers {
			m.own.changed[id], r.reflag = true, true
		}
	}
}

func (m *Machine) subdelegates(t lspdb.Tunnel) bool {
	return m.writes.status.Outranks && lspstate.Delegated(t) && lspstate.Associated(t) && disjointGroupOf(t) != nil
}

func disjointGroupOf(t lspdb.Tunnel) *pcep.Association {
	for _, a := range lspstate.Read(0, t).Associations {
		if a.Type == lspstate.AssociationDisjoint {
			return a
		}
	}
	return nil
}

func (m *Machine) isSubdelegated(lsp statesync.LSPRef) bool {
	r := m.own.routers[lsp.Router]
	return r != nil && r.Table != nil && m.subdelegates(r.Table.Get(lsp.PLSPID))
}

// receiveUpdate passes over one for an LSP that is not sub-delegated: the report that says so is on its way.
func (m *Machine) receiveUpdate(msg pcep.Message) {
	lsp, update, err := m.points.ReadUpdate(msg)
	updates := m.copy.Updates[lsp.Router]
	switch _, known := updates[lsp.PLSPID]; {
	case err != nil:
		m.link.session.Fail(err)
	case !m.isSubdelegated(lsp):
	case len(update.ERO) > maxERO || !known && len(updates) >= store.MaxSubdelegated:
		m.recordError(fmt.Errorf("an update for router %s is beyond the limit of %d bytes, or of %d LSPs", lsp.Router, maxERO, store.MaxSubdelegated))
	default:
		if updates == nil {
			updates = map[uint32]statesync.Update{}
			m.copy.Updates[lsp.Router] = updates
		}
		updates[lsp.PLSPID], m.copy.Unsaved[lsp.Router] = update, true
	}
}

// dropUpdates forgets those for a router's LSPs that are no longer sub-delegated, or all of them.
func (m *Machine) dropUpdates(id string, all bool) {
	updates := m.copy.Updates[id]
	before := len(updates)
	maps.DeleteFunc(updates, func(plspID uint32, _ statesync.Update) bool {
		return all || !m.isSubdelegated(statesync.LSPRef{Router: id, PLSPID: plspID})
	})
	if len(updates) != before {
		m.copy.Unsaved[id] = true
	}
	if len(updates) == 0 {
		delete(m.copy.Updates, id)
	}
}

// Placed takes where the LSPs that the other PCE has sub-delegated belong, and sends what is new.
func (m *Machine) Placed(now time.Time, placed map[statesync.LSPRef]statesync.Update) {
	defer m.step(now)()
	l := &m.link
	if !m.writes.status.Synced {
		return
	}
	for _, lsp := range slices.SortedFunc(maps.Keys(placed), statesync.LSPRef.Compare) {
		update, sent := placed[lsp], l.sent[lsp]
		if bytes.Equal(sent.ERO, update.ERO) && sent.Status == update.Status {
			continue
		}
		group := m.groupOf(lsp)
		if group == nil {
			continue
		}
		l.sent[lsp], l.srpID = update, l.srpID%(1<<32-2)+1
		l.session.Send(update.Message(l.srpID, lsp, group))
	}
}

// groupOf returns the disjoint group of an LSP that the other PCE has sub-delegated, and otherwise nil.
func (m *Machine) groupOf(lsp statesync.LSPRef) *pcep.Association {
	if r := m.copy.Routers[lsp.Router]; r != nil && lspstate.Delegated(r.Table.Get(lsp.PLSPID)) {
		return disjointGroupOf(r.Table.Get(lsp.PLSPID))
	}
	return nil
}

// noteReport forgets what was sent for an LSP that is no longer sub-delegated, as the other PCE does.
func (m *Machine) noteReport(lsp statesync.LSPRef) {
	if _, ok := m.link.sent[lsp]; ok && m.groupOf(lsp) == nil {
		delete(m.link.sent, lsp)
	}
}
