package relay

import (
	"errors"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxHeld bounds the reports that wait for the PCE's Open. Beyond it the relay connects anew, for a delta.
const maxHeld = 1 << 20

// version is what a report to the PCE carries.
func (m *Machine) version() pcep.DBVersion {
	if !m.pce.terms.Versioned() && m.pce.IsUp() {
		return 0
	}
	return m.db.version
}

// report passes on a regular report that the database has just taken.
func (m *Machine) report(r *pcep.Report) error {
	u := m.pce
	if u == nil || u.IsUp() && !u.reporting {
		return nil // the sync to come will have it
	}
	frame, err := appendReport(nil, r.Bytes, rewrite{srpID: m.srpIDs.toPCE(r.SRPID), version: m.version()})
	if u.reporting {
		u.SendFrames(frame)
	} else if u.held = append(u.held, frame...); len(u.held) > maxHeld {
		u.Close(pcep.CloseNoExplanation, errors.New("too many changes while the session opened"))
	}
	return err
}

// synchronize sends the initial sync, once the router has finished its own and the PCE is ready.
func (m *Machine) synchronize() {
	u := m.pce
	if u == nil || !u.IsUp() || u.reporting || !m.routerSynced() || !m.router.IsUp() {
		return
	}
	switch terms := u.terms; {
	case !terms.Stateful:
	case terms.Mode == lspsync.Skipped:
		u.SendFrames(u.held)
		m.notice(Synchronized{Outcome: lspsync.Outcome{Mode: lspsync.Skipped}, LSPs: m.db.table.Len()})
	case terms.Flags.Has(pcep.TriggeredInitialSync) && !u.triggered:
		return
	case terms.Mode == lspsync.Delta && !m.db.reaches(terms.PCEVersion): // RFC 8232 section 4.2
		m.search.withoutVersion = true
		u.Fail(pcep.Errorf(pcep.ErrCannotSync, "the PCE's version %d is not in this relay's history", terms.PCEVersion))
		return
	default:
		m.sendSync(lspsync.Outcome{Mode: terms.Mode}, u.triggerID)
	}
	u.held, u.reporting, m.search.withoutVersion = nil, true, false
	u.SendFrames(m.backlog)
	u.SendFrames(m.requests.unanswered())
	m.backlog = nil
}

// sendSync sends the database, or its difference from the PCE's version, and the marker.
func (m *Machine) sendSync(sync lspsync.Outcome, srpID uint32) {
	db, since := m.db, m.pce.terms.PCEVersion
	out := syncWriter{with: rewrite{srpID: srpID, sync: true, version: m.version()}}
	var plspIDs []uint32
	if sync.Mode == lspsync.Delta {
		plspIDs = db.changedSince(since)
	} else {
		const addedBytes = 24 // a report's header, SRP and version, less what a tunnel has besides its reports
		plspIDs, out.frames = db.table.PLSPIDs(), make([]byte, 0, db.table.Bytes()+addedBytes*(db.table.Len()+4))
	}
	for _, plspID := range plspIDs {
		// Whichever paths the PCE holds, they go, and those that remain follow.
		if sync.Mode == lspsync.Delta && db.changes[plspID].reshaped > since {
			out.add(blank(plspID, pcep.LSPRemove), nil)
		}
		out.addTunnel(db, plspID)
	}
	sync.Reports, out.with.sync = out.reports, false
	out.add(blank(0, 0), nil)
	if sync.Bytes = len(out.frames); m.flush(&out) {
		db.told = db.told || m.pce.terms.Versioned()
		m.notice(Synchronized{Outcome: sync, LSPs: db.table.Len()})
	}
}

// syncWriter encodes stored reports, and remembers the first that does not fit in a message.
type syncWriter struct {
	with    rewrite
	frames  []byte
	reports int
	err     error
}

func (w *syncWriter) add(report, name []byte) {
	if w.err == nil {
		w.with.name = name
		w.frames, w.err = appendReport(w.frames, report, w.with)
		w.reports++
	}
}

func (w *syncWriter) addTunnel(db *Database, plspID uint32) {
	tunnel := db.table.Get(plspID)
	for _, report := range tunnel.Paths() {
		w.add(report, tunnel.Name())
	}
}

// flush sends all or nothing: the PCE would take a sync with a gap for the whole database.
func (m *Machine) flush(w *syncWriter) bool {
	if w.err != nil {
		m.router.Fail(w.err)
		m.pce.Close(pcep.CloseNoExplanation, w.err)
		return false
	}
	m.pce.SendFrames(w.frames)
	return true
}

// takeTriggers answers the requests of a PCUpd that have the SYNC flag, and returns the others, or nil.
func (m *Machine) takeTriggers(pcupd pcep.Frame) pcep.Frame {
	var others []byte
	var srpID uint32
	requestAt, isTrigger, found := 0, false, false
	for _, object := range lspdb.Objects(pcupd[headerLen:]) {
		if is(object, pcep.ClassSRP) {
			srpID, requestAt, isTrigger = be.Uint32(object[srpIDAt:]), len(others), false
		}
		if is(object, pcep.ClassLSP) && !isTrigger {
			if word := be.Uint32(object[lspWordAt:]); pcep.LSPFlags(word).Has(pcep.LSPSync) {
				others, isTrigger, found = others[:requestAt], true, true
				m.trigger(srpID, word>>12)
			}
		}
		if !isTrigger {
			others = append(others, object...)
		}
	}
	if found && len(others) == 0 {
		return nil
	}
	return appendFrame(nil, pcep.MsgPCUpd, others)
}

// trigger is RFC 8232 sections 5.2 and 6.2.
func (m *Machine) trigger(srpID, plspID uint32) {
	switch u, request := m.pce, (&pcep.SRP{ID: srpID}); {
	case !u.reporting && !u.triggered && plspID == 0 && u.terms.Flags.Has(pcep.TriggeredInitialSync):
		u.triggered, u.triggerID = true, srpID
		m.synchronize()
	case !u.terms.Flags.Has(pcep.TriggeredResync):
		u.Refuse(pcep.Errorf(pcep.ErrTriggerNotAdvertised, "a sync was triggered without the capability").About(request))
	case !u.reporting:
		u.Refuse(pcep.Errorf(pcep.ErrCannotSync, "a resync was triggered before the initial sync").About(request))
	case plspID == 0:
		m.sendSync(lspsync.Outcome{Mode: lspsync.Full, Resync: true}, srpID)
	default:
		out := syncWriter{with: rewrite{srpID: srpID, version: m.version()}}
		if out.addTunnel(m.db, plspID); out.reports == 0 {
			out.add(blank(plspID, pcep.LSPRemove), nil)
		}
		m.flush(&out)
	}
}
