package relay

import (
	"errors"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxBacklog bounds the notifications and unknown messages that wait for a PCE. Later ones are dropped.
const maxBacklog = 128 << 10

// The notifications of RFC 5440 section 7.14 and RFC 8231 section 5.6.
var (
	pccCancels    = pcep.Notification{Type: 1, Value: 1}
	pceCancels    = pcep.Notification{Type: 1, Value: 2}
	resourceLimit = pcep.Notification{Type: 4, Value: 1}
)

func notifies(msg pcep.Message, what pcep.Notification) bool {
	n := pcep.First[*pcep.Notification](msg.Objects)
	return msg.Type == pcep.MsgPCNtf && n != nil && n.Type == what.Type && n.Value == what.Value
}

func (m *Machine) readRouter() {
	reports := 0
	for event, frame := m.router.Next(); event != session.Idle; event, frame = m.router.Next() {
		switch {
		case event == session.Opened:
			m.routerOpened()
		case event == session.Up:
			terms := lspsync.Negotiate(m.router.Remote, m.router.Local)
			begin := func() { m.received = lspsync.NewPCE(terms, &m.db.table, 0, m.config.MaxLSPs) }
			if terms.Stateful {
				begin()
			} else {
				m.db.replace(begin) // which empties the table
			}
			m.notice(Established{})
		case frame.Type() == pcep.MsgPCRpt:
			reports += m.receiveReports(frame)
		default:
			m.forwardToPCE(frame)
		}
	}
	if reports > 0 {
		m.notice(Received{Reports: reports})
	}
}

func (m *Machine) routerOpened() {
	// The PCE judges the rest of the Open, but never sees the router's version.
	if err := lspsync.CheckOpen(m.router.Remote); err != nil {
		m.router.Fail(err)
		return
	}
	m.hangUp(errors.New("the router's Open has come"))
	m.search, m.effects.Load = search{}, m.router.Remote
}

// routerSynced reports whether the database is this session's.
func (m *Machine) routerSynced() bool { return m.received != nil && m.received.Complete() }

// receiveReports takes a PCRpt one report at a time, because each gets a version of its own.
func (m *Machine) receiveReports(frame pcep.Frame) int {
	var few [4]pcep.Report
	reports, err := pcep.Reports(few[:0], frame)
	for i := 0; i < len(reports) && err == nil; i++ {
		err = m.receiveReport(&reports[i])
	}
	if errors.Is(err, lspdb.ErrLimit) {
		m.router.Send(pcep.NewMessage(pcep.MsgPCNtf, &resourceLimit))
	}
	if fault, ok := errors.AsType[*pcep.Error](err); ok && !m.received.Fatal(err) {
		m.router.Refuse(fault)
	} else if err != nil {
		m.router.Fail(err)
	}
	return len(reports)
}

func (m *Machine) receiveReport(r *pcep.Report) (err error) {
	switch synced := m.routerSynced(); {
	case !synced && r.EndOfSync():
		m.db.replace(func() { err = m.received.ReceiveReport(r) })
		m.received.TakeOutcomes()
		return err
	case !synced || r.EndOfSync():
		return m.received.ReceiveReport(r)
	}
	before := m.db.table.Get(r.PLSPID)
	if err = m.received.ReceiveReport(r); err != nil {
		return err
	}
	// A report that changes nothing may still be the answer to a request.
	changed := !same(before, m.db.table.Get(r.PLSPID))
	if !changed && !m.Relaying() {
		return nil
	}
	if m.db.step(); changed {
		m.db.record(r.PLSPID, before)
	}
	return m.report(r)
}

// forwardToPCE takes any message but a report.
func (m *Machine) forwardToPCE(frame pcep.Frame) {
	msg, ok := m.router.Decode(frame)
	if !ok {
		return
	}
	switch ids := requestIDs(msg); {
	case msg.Type == proxy.MsgProbe:
		m.router.Unsupported(msg.Type)
	case msg.Type == pcep.MsgPCErr:
		m.forwardError(frame, msg)
	case msg.Type == pcep.MsgPCReq && len(ids) > 0:
		if !m.requests.add(frame, ids) {
			for _, id := range ids {
				m.router.Send(pcep.NewMessage(pcep.MsgPCNtf, &pcep.RP{RequestID: id}, &pceCancels))
			}
		} else if m.Relaying() {
			m.pce.SendFrames(mapSRPIDs(frame, m.srpIDs.toPCE))
		}
	default:
		if notifies(msg, pccCancels) {
			m.requests.remove(ids)
		}
		if out := mapSRPIDs(frame, m.srpIDs.toPCE); m.Relaying() {
			m.pce.SendFrames(out)
		} else if len(m.backlog)+len(out) <= maxBacklog {
			m.backlog = append(m.backlog, out...)
		}
	}
}

// forwardError drops an error about what an earlier PCE session sent: the current one would misread it.
func (m *Machine) forwardError(frame pcep.Frame, msg pcep.Message) {
	if e := pcep.First[*pcep.ErrorObject](msg.Objects); e != nil && e.Code == pcep.ErrCannotSync && !m.routerSynced() {
		m.router.Fail(fmt.Errorf("the router cannot complete its sync: PCErr %v", e.Code))
		return
	}
	var earlier, current bool
	out := mapSRPIDs(frame, func(routers uint32) uint32 {
		id := m.srpIDs.toPCE(routers)
		earlier, current = earlier || id == 0 && routers != 0, current || id != 0
		return id
	})
	if m.pce != nil && m.pce.IsUp() && (current || !earlier) {
		m.pce.SendFrames(out)
	}
}
