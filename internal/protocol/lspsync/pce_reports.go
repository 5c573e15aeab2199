package lspsync

import (
	"errors"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Receive takes a PCRpt and returns how many reports it had. An error is a
// *pcep.Error or lspdb.ErrLimit; Fatal says whether the session survives it.
// A message with one bad report changes nothing.
func (p *PCE) Receive(pcrpt pcep.Frame) (int, error) {
	if !p.Terms.Stateful {
		return 0, errNotStateful()
	}
	var few [4]pcep.Report
	reports, err := pcep.Reports(few[:0], pcrpt)
	if err != nil {
		return 0, err
	}
	for i := range reports {
		if err := p.check(&reports[i]); err != nil {
			return 0, err
		}
	}
	overhead := len(pcrpt)
	for i := range reports {
		overhead -= len(reports[i].Bytes)
	}
	for i := range reports {
		if err := p.apply(&reports[i], len(reports[i].Bytes)+overhead); err != nil {
			return i, err
		}
		overhead = 0
	}
	return len(reports), nil
}

// ReceiveReport is Receive for a caller that has cut a PCRpt into reports already.
func (p *PCE) ReceiveReport(r *pcep.Report) error {
	if !p.Terms.Stateful {
		return errNotStateful()
	}
	if err := p.check(r); err != nil {
		return err
	}
	return p.apply(r, len(r.Bytes))
}

func errNotStateful() error {
	return pcep.Errorf(pcep.ErrReportNotStateful, "PCRpt from a PCC that is not stateful")
}

// Fatal reports whether an error from Receive ends the session. Once a report is
// refused, our table differs from the PCC's, so a later version or end marker would
// vouch for wrong contents. The session goes on, as RFC 8231 section 6.1 allows,
// only if it has no versions and no sync is in progress.
func (p *PCE) Fatal(err error) bool {
	fault, ok := errors.AsType[*pcep.Error](err)
	mild := ok && (fault.Code == pcep.ErrLSPMissing || fault.Code == pcep.ErrEROMissing)
	return !mild || p.Terms.Versioned() || p.State() != Synced
}

func (p *PCE) check(r *pcep.Report) error {
	switch {
	case p.initial == Waiting: // section 5.2
		return pcep.Errorf(pcep.ErrSyncBeforeTrigger, "a report came before the sync was triggered")
	case p.Terms.Versioned() && !r.HasDBVersion: // section 3.2
		return pcep.Errorf(pcep.ErrDBVersionMissing, "the report of PLSP-ID %d has no LSP-DB version", r.PLSPID)
	case p.Terms.Versioned() && !r.DBVersion.Valid():
		return pcep.Errorf(pcep.ErrInvalidDBVersion, "the report of PLSP-ID %d has the reserved LSP-DB version %#x",
			r.PLSPID, uint64(r.DBVersion))
	case r.PLSPID == 0 && !r.EndOfSync() || r.PLSPID == pcep.MaxPLSPID: // RFC 8231 sections 5.6 and 7.3
		err := pcep.Errorf(pcep.ErrCannotProcessReport, "a report has the reserved PLSP-ID %d", r.PLSPID)
		err.LSP = &pcep.LSP{PLSPID: r.PLSPID, Flags: r.Flags}
		return err
	}
	return nil
}

func (p *PCE) apply(r *pcep.Report, wireBytes int) error {
	partOfSync := r.EndOfSync() || r.Flags.Has(pcep.LSPSync)
	if p.current == nil && partOfSync {
		p.beginLater(r)
	}
	if !partOfSync {
		p.EndUnsolicited()
	}
	sync := p.current
	switch {
	case sync == nil && r.EndOfSync(): // it ends nothing
		return nil
	case sync == nil:
		p.maySyncAnyway = false
		return p.applyRegular(r)
	case r.EndOfSync():
		sync.Bytes += wireBytes
		p.finish(r)
		return nil
	case !partOfSync && sync.Resync:
		// The change must outlive a resync that fails.
		if err := sync.stage.ApplyRegular(r, p.MaxLSPs); err != nil {
			return err
		}
		return p.applyRegular(r)
	case !partOfSync && sync.Reports == 0 && (p.Terms.Versioned() || p.Terms.PCCVersion.Valid()): // section 3.2
		return pcep.Errorf(pcep.ErrDBVersionMismatch, "the PCC skipped a sync that was due")
	}
	sync.Reports++
	sync.Bytes += wireBytes
	if !sync.latest.Valid() || r.DBVersion.After(sync.latest) {
		sync.latest = r.DBVersion
	}
	return sync.stage.Apply(r, p.MaxLSPs)
}

// beginLater starts an unsolicited or triggered sync, if r is the first report of one.
// Otherwise the SYNC flag is ignored: some PCCs set it when they answer a PCUpd.
func (p *PCE) beginLater(r *pcep.Report) {
	switch answersUs := r.SRPID != 0 && r.SRPID <= p.lastSRPID; {
	case p.maySyncAnyway && !answersUs:
		p.begin(Delta, lspdb.Merge)
	case p.resyncID != 0:
		p.begin(Full, lspdb.Refresh)
		p.current.Resync = true
	}
}

func (p *PCE) applyRegular(r *pcep.Report) error {
	var drift *lspdb.Drift
	if srpID, ok := p.lspTriggers[r.PLSPID]; ok && srpID == r.SRPID {
		drift = &lspdb.Drift{}
	}
	if err := p.Table.Apply(r, p.MaxLSPs, drift); err != nil {
		// An earlier report of this message may share its version.
		if r.DBVersion == p.Version {
			p.Version = 0
		}
		return err
	}
	p.advance(r.DBVersion)
	if drift != nil {
		delete(p.lspTriggers, r.PLSPID)
		p.outcomes = append(p.outcomes, Outcome{Resync: true, PLSPID: r.PLSPID, Reports: 1, Drift: *drift})
	}
	return nil
}
