package rib

import (
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// Without End-of-RIB, a domain's dump has ended once it has had no new NLRI for a while.
const (
	dumpQuiet = 2 * time.Second
	// longDumpQuiet is for a dump that lacks a promised End-of-RIB, or is smaller than what
	// the TED has. Ending such a dump too early would take working links out of the TED.
	longDumpQuiet = 30 * time.Second
)

// dump is the progress of one domain. Each has its own, because a speaker that
// has restarted may send End-of-RIB before it has learned a domain again.
type dump struct {
	nlris int
	grew  time.Time
	ended bool
}

func (r *RIB) endDump() {
	r.endOfRIB = true
	for _, d := range r.domains {
		d.ended = d.ended || d.nlris > 0
	}
}

func (r *RIB) dumped(now time.Time, known func(ted.Domain) int) (domains []ted.Domain) {
	for id, d := range r.domains {
		if !d.ended && d.nlris > 0 {
			quiet := dumpQuiet
			if r.sendsEndOfRIB && !r.endOfRIB || d.nlris < known(id) {
				quiet = longDumpQuiet
			}
			d.ended = now.Sub(d.grew) >= quiet
		}
		if d.ended {
			domains = append(domains, id)
		}
	}
	slices.SortFunc(domains, ted.Domain.Compare)
	return domains
}
