// Package emulator is a router's side of PCEP, with no I/O and no clock.
// Package pcc gives it sockets, and the simulation gives it faults.
package emulator

import (
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Config describes a router. Unlike in pcc.Config, a zero field has no default.
type Config struct {
	SpeakerEntityID      string
	Keepalive, DeadTimer uint8
	Flags                pcep.StatefulFlags
	MSD, SRv6MSD         uint8
	StartVersion         pcep.DBVersion
	History              int
	TriggersPerMinute    int
	RedelegationTimeout  time.Duration
	StateTimeout         time.Duration
	// Labels turns label synchronization on, with LabelFlags.
	Labels          bool
	LabelFlags      labelsync.Flags
	LabelCodePoints pcep.LabelCodePoints
}

// Router is one PCC from its boot on, with one session at a time. After each
// call, its user sends TakeOutput, and closes the connection if Ended.
type Router struct {
	// Sync is the LSP database. Call SetTime before changing it.
	Sync *lspsync.PCC
	// Labels is the label table.
	Labels *labelsync.PCC
	// Session is the current or the last session, or nil.
	Session *session.Machine

	config   Config
	now      time.Time
	sessions uint8
	// lost is when the last established session ended. It is cleared once the
	// redelegation and state timeouts have both expired.
	lost      time.Time
	orphaned  bool
	wasUp     bool
	triggered []time.Time
	counts    Counts
}

// Counts has the number of sessions that came up, and of the PCE's requests other than triggers.
type Counts struct{ Sessions, Updates, Initiations, LabelUpdates int }

// TakeCounts hands over the counts since the last call.
func (r *Router) TakeCounts() Counts {
	counts := r.counts
	r.counts = Counts{}
	return counts
}

// Boot returns a router with no LSPs.
func Boot(config Config) *Router {
	return &Router{
		config: config, Sync: lspsync.NewPCC(lspsync.NewHistory(config.StartVersion, config.History), config.Flags),
		Labels: labelsync.NewPCC(labelsync.WireOf(config.LabelCodePoints), config.LabelFlags),
	}
}

// SetTime moves the router's clock. It fires no timer.
func (r *Router) SetTime(now time.Time) {
	if r.now = now; r.Session != nil {
		r.Session.SetTime(now)
	}
}

// Connect begins a session on a new connection.
func (r *Router) Connect(now time.Time) {
	r.now, r.Session = now, session.New(now)
	tlvs := r.Sync.Connect(r.Session.Send)
	if id := r.config.SpeakerEntityID; id != "" {
		tlvs = append(tlvs, pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte(id)})
	}
	setup := pcep.SetupCapability{
		Types:   []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR},
		SubTLVs: pcep.TLVs{pcep.SRCapability{MSD: r.config.MSD, UnlimitedMSD: r.config.MSD == 0}.TLV()},
	}
	if r.config.Labels {
		tlvs, setup.Types = append(tlvs, r.Labels.TLVs(r.Labels.Advert())...), append(setup.Types, pcep.SetupPCECC)
	}
	if msd := r.config.SRv6MSD; msd != 0 {
		setup.Types, setup.SubTLVs = append(setup.Types, pcep.SetupSRv6), append(setup.SubTLVs, pcep.SRv6Capability{MSD: msd}.TLV())
	}
	r.Session.SendOpen(&pcep.Open{
		Keepalive: r.config.Keepalive, DeadTimer: r.config.DeadTimer, SessionID: r.sessions, TLVs: append(tlvs, setup.TLV()),
	})
	r.sessions++
}

// Receive takes bytes from the PCE, and does not keep them.
func (r *Router) Receive(now time.Time, data []byte) {
	r.SetTime(now)
	s := r.Session
	s.Feed(data)
	for event, frame := s.Next(); event != session.Idle; event, frame = s.Next() {
		var err error
		switch event {
		case session.Opened:
			if err = r.checkOpen(); err == nil {
				s.Accept()
			}
		case session.Up:
			r.counts.Sessions++
			r.wasUp, r.lost, r.orphaned = true, time.Time{}, false
			ours, _ := r.Labels.Read(s.Local)
			theirs, _ := r.Labels.Read(s.Remote)
			r.Labels.Up(labelsync.Negotiate(ours, theirs))
			err = r.Sync.Up(lspsync.Negotiate(s.Local, s.Remote))
		default:
			r.receive(frame)
		}
		if err != nil {
			s.Fail(err)
		}
	}
	r.noticeEnd()
}

func (r *Router) checkOpen() error {
	if _, err := r.Labels.Read(r.Session.Remote); err != nil && r.config.Labels {
		return err
	}
	return lspsync.CheckOpen(r.Session.Remote)
}

// Disconnected says that the connection is gone.
func (r *Router) Disconnected(now time.Time, cause error) {
	r.SetTime(now)
	r.Session.Drop(cause)
	r.noticeEnd()
}

func (r *Router) noticeEnd() {
	if r.Session == nil || r.Session.Ended() == nil {
		return
	}
	r.Sync.Disconnect()
	r.Labels.Disconnect()
	if r.wasUp {
		r.wasUp, r.lost = false, r.now
	}
}

// Tick fires the timers that are due.
func (r *Router) Tick(now time.Time) {
	r.SetTime(now)
	if r.Session != nil {
		r.Session.Tick()
		r.noticeEnd()
	}
	switch due := session.Due(r.lostDeadline(), now); {
	case due && !r.orphaned:
		r.orphaned = true
		r.orphan()
	case due:
		r.lost = time.Time{}
		r.flushOrphans()
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (r *Router) Deadline() time.Time {
	if r.Session == nil {
		return time.Time{}
	}
	return session.Earliest(r.Session.Deadline(), r.lostDeadline())
}

func (r *Router) lostDeadline() time.Time {
	switch {
	case r.lost.IsZero():
		return r.lost
	case r.orphaned:
		return r.lost.Add(r.config.StateTimeout)
	default:
		return r.lost.Add(r.config.RedelegationTimeout)
	}
}

// orphan runs at the redelegation timeout. The LSP-DB version goes up by one (RFC 8232
// section 3.2), and PCE-initiated LSPs become orphans (RFC 8281 section 6). The
// router's own LSPs are delegated again in the next session.
func (r *Router) orphan() {
	r.Sync.Bump()
	for _, plspID := range r.Sync.PLSPIDs() {
		for _, path := range r.Sync.Paths(plspID) {
			if path.LSP.Flags.Has(pcep.LSPCreate | pcep.LSPDelegate) {
				path.LSP.Flags &^= pcep.LSPDelegate
				r.Sync.Set(path, 0)
			}
		}
	}
}

func (r *Router) flushOrphans() {
	for _, plspID := range r.Sync.PLSPIDs() {
		if flags := r.Sync.Paths(plspID)[0].LSP.Flags; flags.Has(pcep.LSPCreate) && !flags.Has(pcep.LSPDelegate) {
			r.Sync.Remove(plspID, 0, 0)
		}
	}
}
