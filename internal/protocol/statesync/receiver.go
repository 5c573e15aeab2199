package statesync

import (
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Copy is what one PCE has of another's database.
//
// It is exactly that database at Version, unless Version is 0 (invariant 1). A
// copy whose commit was cut short also has some of the changes up to Ahead;
// a delta from Version repeats them.
type Copy struct {
	Routers        map[string]*Router
	Version, Ahead pcep.DBVersion
	// Updates is the other PCE's latest for the LSPs that this one has sub-delegated, by router and PLSP-ID.
	Updates map[string]map[uint32]Update
	// Unsaved has the routers that changed or went since the copy was last stored.
	Unsaved map[string]bool
	// Replaced means that the copy does not follow from the stored version.
	Replaced bool
}

// Withdraw drops the version, so that the next sync is a full one.
func (c *Copy) Withdraw() { c.Version, c.Ahead, c.Replaced = 0, 0, true }

// Size returns the number of LSPs, and their bytes.
func (c *Copy) Size() (lsps, bytes int) {
	for _, r := range c.Routers {
		lsps, bytes = lsps+r.Table.Len(), bytes+r.Table.Bytes()
	}
	return lsps, bytes
}

// Limits bounds what another PCE can make this one hold. A sync holds as much again until it ends.
type Limits struct{ Routers, LSPsPerRouter, Bytes int }

// Receiver is the PCE role of one state-sync session.
type Receiver struct {
	Limits Limits
	// Changed, unless it is nil, is told of each LSP that changes outside a sync.
	Changed func(LSPRef)

	points CodePoints
	copy   *Copy
	// validID says whether an owner is spelled as a router's ID.
	validID func(string) bool
	// bytes is the size of the LSPs, with those that are staged.
	bytes    int
	sync     *stagedSync
	finished *lspsync.Outcome
	scratch  []byte
}

// NewReceiver begins a session that has come up.
func NewReceiver(points CodePoints, c *Copy, mode lspsync.Mode, limits Limits, validID func(string) bool) *Receiver {
	r := &Receiver{Limits: limits, points: points, copy: c, validID: validID}
	if mode != lspsync.Full {
		_, r.bytes = c.Size()
	}
	if mode == lspsync.Skipped {
		r.finished = &lspsync.Outcome{Mode: mode}
	} else {
		r.sync = &stagedSync{Outcome: lspsync.Outcome{Mode: mode}, routers: map[string]*stagedRouter{}}
	}
	return r
}

// Synced reports whether the session's sync is over.
func (r *Receiver) Synced() bool { return r.sync == nil }

// TakeOutcome hands over the session's synchronization once it is over, and otherwise nil.
func (r *Receiver) TakeOutcome() *lspsync.Outcome {
	outcome := r.finished
	r.finished = nil
	return outcome
}

// Receive takes a PCRpt or a router's status. An error is a *pcep.Error or
// lspdb.ErrLimit, and ends the session: no later version would describe the copy.
func (r *Receiver) Receive(frame pcep.Frame) error {
	if r.sync != nil {
		r.sync.Bytes += len(frame)
	}
	if frame.Type() == pcep.MsgPCRpt {
		return r.receiveTunnel(frame)
	}
	msg, err := pcep.Decode(frame)
	if err != nil {
		return err
	}
	lsp := pcep.First[*pcep.LSP](msg.Objects)
	if lsp == nil {
		return pcep.Errorf(pcep.ErrLSPMissing, "a router's status has no LSP object")
	}
	owner, _ := lsp.TLVs.Get(pcep.TLVSpeakerEntityID)
	version, _ := lsp.DBVersion()
	if err := r.check(msg.Type, owner, version, lsp.Flags); err != nil {
		return err
	}
	status, err := r.points.readStatus(lsp)
	if err != nil {
		return err
	}
	if r.sync != nil {
		return r.stageStatus(string(owner), status)
	}
	return r.applyStatus(string(owner), status, version)
}

func (r *Receiver) receiveTunnel(frame pcep.Frame) error {
	var few [4]pcep.Report
	reports, err := pcep.Reports(few[:0], frame)
	if err != nil {
		return err
	}
	first := reports[0]
	if first.EndOfSync() && len(reports) == 1 {
		return r.endSync(first.DBVersion)
	}
	var owner []byte
	// No original is longer than its report, so scratch never moves.
	if r.scratch = r.scratch[:0]; cap(r.scratch) < len(frame) {
		r.scratch = make([]byte, 0, pcep.MaxMessageLen)
	}
	for i := range reports {
		report, start := &reports[i], len(r.scratch)
		var named []byte
		r.scratch, named = r.points.appendOriginal(r.scratch, report.Bytes)
		if report.Bytes = r.scratch[start:]; i == 0 {
			owner = named
		}
		if report.PLSPID != first.PLSPID || string(named) != string(owner) || first.PLSPID == 0 || first.PLSPID == pcep.MaxPLSPID {
			return pcep.Errorf(pcep.ErrCannotProcessReport, "a PCRpt has a reserved PLSP-ID, or is about several LSPs")
		}
	}
	if err := r.check(pcep.MsgPCRpt, owner, first.DBVersion, first.Flags); err != nil {
		return err
	}
	if r.sync != nil {
		return r.stageTunnel(string(owner), reports)
	}
	return r.applyTunnel(string(owner), reports)
}

func (r *Receiver) check(t pcep.MessageType, owner []byte, version pcep.DBVersion, flags pcep.LSPFlags) error {
	switch {
	case len(owner) == 0: // section 3.2
		return r.points.ownerMissing(t)
	case r.copy.Routers[string(owner)] == nil && !r.validID(string(owner)):
		return pcep.Errorf(pcep.ErrInvalidSpeakerID, "%.64q is not a router's ID", owner)
	case !version.Valid():
		return pcep.Errorf(pcep.ErrDBVersionMissing, "%v without a valid LSP-DB version", t)
	case r.sync != nil && !flags.Has(pcep.LSPSync): // RFC 8232 section 3.2
		return pcep.Errorf(pcep.ErrDBVersionMismatch, "the other PCE skipped a sync that was due")
	case r.sync == nil && !version.After(r.copy.Version):
		held := r.copy.Version
		r.copy.Withdraw()
		return pcep.Errorf(pcep.ErrDBVersionMismatch, "version %d does not come after %d", version, held)
	}
	return nil
}

func (r *Receiver) checkRoom(routers, moreBytes int) error {
	switch {
	case routers > r.Limits.Routers:
		return fmt.Errorf("%w: more than %d routers", lspdb.ErrLimit, r.Limits.Routers)
	case r.bytes+moreBytes > r.Limits.Bytes:
		return fmt.Errorf("%w: more than %d bytes of LSPs", lspdb.ErrLimit, r.Limits.Bytes)
	}
	return nil
}
