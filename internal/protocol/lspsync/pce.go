package lspsync

import (
	"math"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// State is the progress of the PCE's synchronization with a PCC.
type State uint8

// The states. Their numbers are stored.
const (
	Waiting State = iota
	Syncing
	Synced
)

func (s State) String() string {
	switch s {
	case Syncing:
		return "Syncing"
	case Synced:
		return "Synced"
	default:
		return "Waiting"
	}
}

// Outcome is a finished synchronization.
type Outcome struct {
	Mode Mode
	// Resync marks one that the PCE triggered on an established session; it is
	// of one LSP if PLSPID is not 0.
	Resync bool
	PLSPID uint32
	// Reports leaves out the end marker. Bytes is all PCRpt messages, whole.
	Reports, Bytes int
	lspdb.Drift
}

// PCE is the receiving side of one session.
//
// Between calls, Table is exactly the PCC's database at Version, unless
// Version is 0. That is all that invariant 1 needs of a commit.
type PCE struct {
	Terms   Terms
	Table   *lspdb.Table
	Version pcep.DBVersion
	MaxLSPs int

	// initial is the state of the session's first sync.
	initial State
	current *run
	// maySyncAnyway is set from a skip until the PCC's first regular report. Until
	// then the PCC may still begin an unsolicited sync.
	maySyncAnyway bool
	// versionsUnusable means that the PCC's versions no longer identify its states, as when
	// one goes backwards. No version is kept for the rest of the session.
	versionsUnusable bool
	lastSRPID        uint32
	// resyncID is the SRP-ID of a pending trigger for the whole database.
	resyncID uint32
	// lspTriggers are pending triggers for one LSP each: PLSP-ID to SRP-ID.
	lspTriggers map[uint32]uint32
	outcomes    []Outcome
}

// run is a synchronization in progress.
type run struct {
	Outcome
	stage *lspdb.Stage
	// latest is the highest version among its reports.
	latest pcep.DBVersion
}

// NewPCE begins a session that has come up. version is the one that Offer said to keep.
func NewPCE(terms Terms, table *lspdb.Table, version pcep.DBVersion, maxLSPs int) *PCE {
	p := &PCE{Terms: terms, Table: table, Version: version, MaxLSPs: maxLSPs}
	switch {
	case !terms.Stateful:
		table.Stage(lspdb.Replace).Commit()
		p.initial = Synced
	case terms.Mode == Skipped:
		p.initial, p.maySyncAnyway = Synced, true
		p.outcomes = append(p.outcomes, Outcome{Mode: Skipped})
	case !terms.awaitsTrigger():
		p.beginInitial()
	}
	return p
}

// State returns the progress of the synchronization.
func (p *PCE) State() State {
	if p.current != nil || p.resyncID != 0 {
		return Syncing
	}
	return p.initial
}

// Complete reports whether the session's first sync is over.
func (p *PCE) Complete() bool { return p.initial == Synced }

// Resyncing reports whether a trigger for the whole database awaits its end marker.
func (p *PCE) Resyncing() bool { return p.resyncID != 0 }

// Progress grows with each report of the sync in progress.
func (p *PCE) Progress() int {
	if p.current == nil {
		return 0
	}
	return p.current.Reports
}

// TakeOutcomes hands over the synchronizations finished since the last call.
func (p *PCE) TakeOutcomes() []Outcome {
	outcomes := p.outcomes
	p.outcomes = nil
	return outcomes
}

// NextSRPID numbers a request to the PCC (RFC 8231 section 7.2).
func (p *PCE) NextSRPID() uint32 {
	p.lastSRPID = p.lastSRPID%(math.MaxUint32-1) + 1
	return p.lastSRPID
}

func (p *PCE) beginInitial() {
	p.initial = Syncing
	if p.Terms.Mode == Delta {
		p.begin(Delta, lspdb.Merge)
	} else {
		p.begin(Full, lspdb.Replace)
	}
}

func (p *PCE) begin(mode Mode, kind lspdb.StageKind) {
	p.current = &run{Outcome: Outcome{Mode: mode}, stage: p.Table.Stage(kind)}
}

// finish takes the end-of-sync marker: the LSPs and their version change at once.
func (p *PCE) finish(marker *pcep.Report) {
	sync := p.current
	p.current, p.maySyncAnyway = nil, false
	sync.Drift = sync.stage.Commit()

	unsolicited := p.initial == Synced && !sync.Resync
	// A PCC that changed since its Open, and cannot send a delta, has not reported its removals.
	if unsolicited && !p.Terms.incremental() && marker.DBVersion != p.Version {
		p.versionsUnusable = true
	}
	if sync.latest.Valid() && sync.latest.After(marker.DBVersion) {
		p.versionsUnusable = true
	}
	p.advance(marker.DBVersion)

	p.initial = Synced
	if sync.Resync {
		p.resyncID = 0
	}
	if !unsolicited || sync.Reports > 0 {
		p.outcomes = append(p.outcomes, sync.Outcome)
	}
}

// advance records the version that Table has just reached.
func (p *PCE) advance(version pcep.DBVersion) {
	if p.Version.Valid() && p.Version.After(version) {
		p.versionsUnusable = true
	}
	p.Version = version
	if p.versionsUnusable || !p.Terms.Versioned() {
		p.Version = 0
	}
}
