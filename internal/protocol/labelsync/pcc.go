package labelsync

import (
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// PCC is the receiving side. It outlives sessions, as its table does.
type PCC struct {
	Wire
	// Flags is what the PCC advertises.
	Flags Flags
	// Version is that of the table, or 0.
	Version pcep.DBVersion
	Terms   Terms

	table map[slot]Entry
	// stale is not nil while a sync is due or running; received counts its updates.
	stale    map[slot]bool
	received int
	outcomes []lspsync.Outcome
}

// slot is an entry's key in the forwarding table: its in label, or at a head end its LSP.
type slot Entry

func slotOf(e Entry) slot {
	if e.In != 0 {
		return slot{In: e.In}
	}
	return slot{Kind: e.Kind, From: e.From, PLSPID: e.PLSPID, LSPID: e.LSPID}
}

// NewPCC returns a PCC with no labels.
func NewPCC(w Wire, flags Flags) *PCC { return &PCC{Wire: w, Flags: flags, table: map[slot]Entry{}} }

// Entries returns the table, sorted.
func (p *PCC) Entries() []Entry { return slices.SortedFunc(maps.Values(p.table), Entry.Compare) }

// Synced reports whether the session's label sync is over.
func (p *PCC) Synced() bool { return p.Terms.Enabled && p.stale == nil }

// Advert returns what the next Open says about labels. It has a version only if
// the table survived (section 4.1).
func (p *PCC) Advert() Advert {
	return Advert{Capable: true, Flags: p.Flags, HasVersion: p.Version.Valid(), Version: p.Version}
}

// TakeOutcomes hands over the synchronizations finished since the last call.
func (p *PCC) TakeOutcomes() []lspsync.Outcome {
	outcomes := p.outcomes
	p.outcomes = nil
	return outcomes
}

// Up begins a session.
func (p *PCC) Up(terms Terms) {
	p.Terms, p.stale, p.received = terms, nil, 0
	if terms.Enabled && !terms.Flags.Has(IncludeVersion) {
		p.Version = 0 // figure 6
	}
	switch {
	case !terms.Enabled:
	case terms.Mode == lspsync.Skipped:
		p.outcomes = append(p.outcomes, lspsync.Outcome{Mode: lspsync.Skipped})
	default:
		p.stale = map[slot]bool{}
		for s := range p.table {
			p.stale[s] = terms.Mode == lspsync.Full
		}
	}
}

// Disconnect ends the session. A sync that was cut short leaves a table that matches
// no version, so its labels are removed (section 3).
func (p *PCC) Disconnect() {
	if p.stale != nil && p.received > 0 {
		clear(p.table)
		p.Version = 0
	}
	p.Terms, p.stale = Terms{}, nil
}

// Receive takes a PCLabelUpd, and returns how many entries it changed. An error ends the session.
func (p *PCC) Receive(m pcep.Message) (int, error) {
	updates, err := p.Decode(m)
	if err != nil {
		return 0, err
	}
	n := 0
	for _, u := range updates {
		if err := p.check(u); err != nil {
			return n, err.About(&pcep.SRP{ID: u.SRPID})
		}
		if p.apply(u); !u.EndOfSync() {
			n++
		}
	}
	return n, nil
}

func (p *PCC) check(u Update) *pcep.Error {
	const reserved = 16
	switch versioned := p.Terms.Flags.Has(IncludeVersion); {
	case versioned && !u.HasVersion:
		return p.errorf(errVersionMissing, "a LABEL object has no version")
	case versioned && !u.Version.Valid():
		return p.errorf(errInvalidVersion, "a LABEL object has the reserved version %#x", uint64(u.Version))
	case u.EndOfSync():
	case p.stale != nil && p.received == 0 && !u.Sync:
		return p.errorf(errMismatch, "the PCE skipped a label sync that was due")
	case u.Entry.In < reserved && (u.Entry.In != 0 || u.Entry.Out == 0):
		return p.errorf(errCannotProcess, "label %d is reserved", u.Entry.In)
	}
	return nil
}

func (p *PCC) apply(u Update) {
	switch s := slotOf(u.Entry); {
	case u.EndOfSync() && p.stale != nil:
		outcome := lspsync.Outcome{Mode: p.Terms.Mode, Reports: p.received}
		for s, stale := range p.stale {
			if stale {
				delete(p.table, s)
				outcome.Purged++
			}
		}
		p.stale, p.outcomes = nil, append(p.outcomes, outcome)
	case u.EndOfSync():
	case u.Removed:
		delete(p.table, s)
		delete(p.stale, s)
	default:
		p.table[s] = u.Entry
		delete(p.stale, s)
	}
	if p.stale != nil {
		p.received++
	} else if p.Terms.Flags.Has(IncludeVersion) {
		p.Version = u.Version
	}
}
