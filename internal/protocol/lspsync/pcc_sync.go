package lspsync

import "github.com/pce-operator/pce-operator/pcepd/pcep"

// Triggered answers a PCUpd with the SYNC flag, whose path it ignores
// (sections 5.2 and 6.2). If fatal, the error ends the session.
func (p *PCC) Triggered(srpID, plspID uint32) (fatal bool, err *pcep.Error) {
	switch {
	case p.phase == awaitingTrigger && plspID == 0:
		if err := p.sendInitial(srpID); err != nil {
			return true, err
		}
	case !p.Terms.Flags.Has(pcep.TriggeredResync):
		return false, pcep.Errorf(pcep.ErrTriggerNotAdvertised, "a sync was triggered without the capability").
			About(&pcep.SRP{ID: srpID})
	case p.phase != reporting:
		return false, pcep.Errorf(pcep.ErrCannotSync, "a resync was triggered before the initial sync").
			About(&pcep.SRP{ID: srpID})
	case plspID == 0:
		p.sendSync(Outcome{Mode: Full, Resync: true}, srpID)
	default:
		answer := change{version: p.Version(), srp: pcep.SRP{ID: srpID}}
		for _, answer.path = range p.Paths(plspID) {
			p.send(p.report(answer))
		}
		if len(p.Paths(plspID)) == 0 {
			answer.path, answer.flags = blank(plspID), pcep.LSPRemove
			p.send(p.report(answer))
		}
	}
	return false, nil
}

func (p *PCC) sendInitial(srpID uint32) *pcep.Error {
	if p.Terms.Mode == Delta && !p.reaches(p.Terms.PCEVersion) { // section 4.2
		p.withoutDelta = true
		return pcep.Errorf(pcep.ErrCannotSync, "no history reaches back to the PCE's version %d", p.Terms.PCEVersion)
	}
	p.phase, p.withoutDelta = reporting, false
	p.sendSync(Outcome{Mode: p.Terms.Mode}, srpID)
	return nil
}

// sendSync sends a snapshot, or its difference from the PCE's version, and the marker.
func (p *PCC) sendSync(sync Outcome, srpID uint32) {
	if !p.Version().Valid() { // an empty database needs a version too
		p.Bump()
	}
	send := func(path Path, flags pcep.LSPFlags) {
		p.send(p.report(change{path: path, flags: flags, version: p.Version(), srp: pcep.SRP{ID: srpID}}))
	}
	since := p.Terms.PCEVersion
	for _, plspID := range p.known() {
		t := p.tunnels[plspID]
		if sync.Mode == Delta && !t.changed.After(since) {
			continue
		}
		// The tunnel has lost a path. Remove all of its paths, then report those that remain.
		if sync.Mode == Delta && t.shrunk.Valid() && t.shrunk.After(since) {
			send(wholeTunnel(t.lost), pcep.LSPSync|pcep.LSPRemove)
			sync.Reports++
		}
		for _, path := range t.paths {
			send(path, pcep.LSPSync)
			sync.Reports++
		}
	}
	send(blank(0), 0)
	p.outcomes = append(p.outcomes, sync)
}

// blank has all-zero identifiers and an empty ERO. With PLSP-ID 0 it is the
// end-of-sync marker (RFC 8231 section 5.6).
func blank(plspID uint32) Path {
	identifiers := pcep.TLV{Type: pcep.TLVIPv4LSPIdentifiers, Value: make([]byte, 16)}
	return wholeTunnel(Path{LSP: pcep.LSP{PLSPID: plspID, TLVs: pcep.TLVs{identifiers}}})
}
