package lspsync

import (
	"errors"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxHeld bounds the changes that wait for the PCE's Open.
const maxHeld = 1 << 16

// PCC is the sending side. It outlives sessions, as its database does.
type PCC struct {
	*History
	// Flags is what the PCC advertises.
	Flags pcep.StatefulFlags
	// Terms is those of the current session, once it is up.
	Terms Terms
	// Told is the last version that was sent in a report. Bump sends none.
	Told pcep.DBVersion

	// Stepped, if set, is called at each new version, with the database as it then is.
	Stepped func(pcep.DBVersion)

	send  func(pcep.Message)
	phase phase
	// held has the changes made since our Open. If the sync is skipped, they are sent as regular reports.
	held []change
	// introduced means that a PCE has had a session with this boot of the PCC, and so has
	// discarded any version from before it. Only then may an Open carry our version.
	introduced bool
	// withoutDelta is set when the history was too short for a delta, and cleared by the next sync.
	withoutDelta bool
	outcomes     []Outcome
}

type phase uint8

const (
	disconnected phase = iota
	opening
	awaitingTrigger
	reporting
)

// change is a state change that has yet to be encoded as a report.
type change struct {
	path    Path
	flags   pcep.LSPFlags
	version pcep.DBVersion
	srp     pcep.SRP
}

// NewPCC returns a PCC that has just booted.
func NewPCC(history *History, flags pcep.StatefulFlags) *PCC {
	return &PCC{History: history, Flags: flags}
}

// Connect returns the TLVs for the Open of a new session, whose messages go to send.
func (p *PCC) Connect(send func(pcep.Message)) pcep.TLVs {
	p.send, p.phase, p.held = send, opening, nil
	flags := p.Flags
	if p.withoutDelta {
		flags &^= pcep.DeltaLSPSync
	}
	if p.introduced && p.Version().Valid() {
		p.Told = p.Version()
		return pcep.TLVs{flags.TLV(), p.Told.TLV()}
	}
	return pcep.TLVs{flags.TLV()}
}

// Disconnect ends the session.
func (p *PCC) Disconnect() { p.send, p.phase, p.held, p.Terms = nil, disconnected, nil, Terms{} }

// Synced reports whether changes are being reported as they happen.
func (p *PCC) Synced() bool { return p.phase == reporting }

// TakeOutcomes hands over the synchronizations sent since the last call.
func (p *PCC) TakeOutcomes() []Outcome {
	outcomes := p.outcomes
	p.outcomes = nil
	return outcomes
}

// Up begins to report on a session that has come up. An error ends the session.
func (p *PCC) Up(terms Terms) error {
	held := p.held
	p.Terms, p.held = terms, nil
	p.introduced = p.introduced || terms.Versioned()
	switch {
	case !terms.Stateful:
		p.phase = disconnected
	case terms.awaitsTrigger():
		p.phase = awaitingTrigger
	case terms.Mode != Skipped:
		if err := p.sendInitial(0); err != nil {
			return err
		}
	case len(held) >= maxHeld:
		return errors.New("too many changes while the session opened")
	default:
		p.phase = reporting
		p.outcomes = append(p.outcomes, Outcome{Mode: Skipped})
		for _, c := range held {
			p.send(p.report(c))
		}
	}
	return nil
}

// Set adds or replaces a path, and reports it in answer to srpID, which may be 0.
func (p *PCC) Set(path Path, srpID uint32) {
	p.set(path)
	p.changed(change{path: path, srp: pcep.SRP{ID: srpID}})
}

// Remove removes one path, or with LSP-ID 0 the tunnel, and reports it in
// answer to srpID, which may be 0. It returns false if there is no such path.
func (p *PCC) Remove(plspID uint32, lspID uint16, srpID uint32) bool {
	path, ok := p.remove(plspID, lspID)
	if ok {
		c := change{path: path, flags: pcep.LSPRemove, srp: pcep.SRP{ID: srpID}}
		if srpID != 0 { // RFC 8281 section 5.4
			c.srp.Flags = pcep.SRPRemove
		}
		p.changed(c)
	}
	return ok
}

// Bump steps the version with no change to report, as at the redelegation
// timeout (section 3.2).
func (p *PCC) Bump() {
	p.step()
	p.stepped()
}

func (p *PCC) stepped() {
	if p.Stepped != nil {
		p.Stepped(p.Version())
	}
}

func (p *PCC) changed(c change) {
	c.version = p.Version()
	p.stepped()
	switch {
	case p.phase == reporting:
		p.send(p.report(c))
	case p.phase == opening && len(p.held) < maxHeld:
		p.held = append(p.held, c)
	}
}

func (p *PCC) report(c change) pcep.Message {
	lsp := c.path.LSP
	lsp.Flags |= c.flags
	if p.Terms.Versioned() {
		lsp.TLVs, p.Told = append(slices.Clip(lsp.TLVs), c.version.TLV()), c.version
	}
	if c.path.SetupType != pcep.SetupRSVP { // RFC 8408 section 5
		c.srp.TLVs = pcep.TLVs{c.path.SetupType.TLV()}
	}
	objects := make([]pcep.Object, 0, 2+len(c.path.Objects))
	if c.srp.ID != 0 || c.srp.TLVs != nil {
		objects = append(objects, pcep.Object{Body: &c.srp})
	}
	objects = append(append(objects, pcep.Object{Body: &lsp}), c.path.Objects...)
	return pcep.Message{Type: pcep.MsgPCRpt, Objects: objects}
}
