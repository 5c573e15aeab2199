package peer

import (
	"errors"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// resourceLimit is the notification of RFC 8231 section 5.6.
var resourceLimit = pcep.NewMessage(pcep.MsgPCNtf, &pcep.Notification{Type: 4, Value: 1})

func (m *Machine) receiveReports(frame pcep.Frame) {
	before := m.sync.Progress()
	n, err := m.sync.Receive(frame)
	m.reported += n
	if m.sync.Progress() != before {
		m.triggers.progressed = m.now
	}
	if err == nil {
		return
	}
	if errors.Is(err, lspdb.ErrLimit) {
		m.session.Send(resourceLimit)
	}
	if fault, ok := errors.AsType[*pcep.Error](err); ok && !m.sync.Fatal(err) {
		m.session.Refuse(fault)
	} else {
		m.session.Fail(err)
	}
}

func (m *Machine) receiveError(msg pcep.Message) {
	fault := pcep.First[*pcep.ErrorObject](msg.Objects)
	var srpID uint32
	if srp := pcep.First[*pcep.SRP](msg.Objects); srp != nil {
		srpID = srp.ID
	}
	if fault == nil {
		return
	}
	m.control.Refused(m.now, msg)
	if (fault.Code == pcep.ErrCannotSync || fault.Code == pcep.ErrTriggerNotAdvertised) && !m.sync.Refused(srpID) {
		m.session.Fail(fmt.Errorf("the PCC cannot complete its sync: PCErr %v", fault.Code))
	}
}

func (m *Machine) recordOutcomes() {
	if m.sync == nil {
		return
	}
	if m.reported > 0 {
		m.notice(Reported{Reports: m.reported})
		m.reported = 0
	}
	for _, outcome := range m.sync.TakeOutcomes() {
		record := recordOf(outcome, m.now.UnixMilli())
		if outcome.PLSPID == 0 {
			m.commits.status.LastSync = record
		}
		if outcome.Resync {
			m.commits.status.LastResync = record
		}
		m.commits.urgent = true
		m.notice(Synchronized{Outcome: outcome, Took: m.now.Sub(m.triggers.began), LSPs: m.table.Len(), LSPBytes: m.table.Bytes()})
	}
}

func recordOf(o lspsync.Outcome, now int64) store.SyncRecord {
	return store.SyncRecord{
		Time: now, Mode: o.Mode, PLSPID: o.PLSPID, Reports: o.Reports, Bytes: o.Bytes,
		Added: o.Added, Changed: o.Changed, Purged: o.Purged,
	}
}
