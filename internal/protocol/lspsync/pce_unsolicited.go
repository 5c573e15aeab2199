package lspsync

// A PCC that could skip may synchronize anyway (RFC 8232 section 3.2), so a report
// with SYNC after a skip begins a sync. But some PCCs set SYNC on a regular report,
// and no end marker will follow that.

// Unsolicited reports whether such a sync is waiting for its end marker.
func (p *PCE) Unsolicited() bool { return p.current != nil && p.initial == Synced && !p.current.Resync }

// EndUnsolicited takes the reports of an unsolicited sync as regular ones. A regular
// report calls it, and so must the caller once the PCC has been silent for long.
func (p *PCE) EndUnsolicited() {
	if !p.Unsolicited() {
		return
	}
	sync := p.current
	p.current, p.maySyncAnyway = nil, false
	drift := sync.stage.Commit()
	// Each change raises the version by one. Unless every step is accounted for,
	// the rest of a real sync may be missing, and no version describes the table.
	changes := uint64(drift.Added + drift.Changed + drift.Purged)
	if uint64(sync.latest)-uint64(p.Version) != changes {
		p.versionsUnusable = true
	}
	p.advance(sync.latest)
}
