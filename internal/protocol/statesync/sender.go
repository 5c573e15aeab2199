package statesync

import (
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Sender is the PCC role of a state-sync session. Its database is the routers
// that its PCE has served itself, and never those of another PCE (section 3.3).
//
// Its user stores the Index before it sends anything of a new version, and
// changes no router while the sender is Busy.
type Sender struct {
	Index *Index
	// Subdelegates reports whether the other PCE is to control a tunnel (section 3.5). It may be nil.
	Subdelegates func(lspdb.Tunnel) bool

	points  CodePoints
	routers map[string]*Router

	up    bool
	queue []Change
	// sync is the synchronization that queue belongs to, or nil.
	sync     *lspsync.Outcome
	finished *lspsync.Outcome
}

// NewSender returns a sender that knows no router yet.
func NewSender(points CodePoints, index *Index) *Sender {
	return &Sender{Index: index, points: points, routers: map[string]*Router{}}
}

// Indexed returns the routers that the index has entries of.
func (s *Sender) Indexed() []string { return slices.Collect(maps.Keys(s.Index.routers)) }

// Update takes a router as it is now, or nil if it is forgotten. Unless all is
// true, only its status and these PLSP-IDs can have changed. It returns how many
// of them are left out because they do not fit in a message.
func (s *Sender) Update(id string, r *Router, plspIDs []uint32, all bool) (tooLarge int) {
	table, status := &lspdb.Table{}, uint64(0)
	if delete(s.routers, id); r != nil {
		s.routers[id], table, status = r, r.Table, hashOf(r.Status.value(), 0)
	}
	if all || r == nil {
		plspIDs = table.PLSPIDs()
		for plspID := range s.Index.routers[id] {
			if plspID != statusID && table.Get(plspID) == nil {
				plspIDs = append(plspIDs, plspID)
			}
		}
		slices.Sort(plspIDs)
	}
	for _, plspID := range plspIDs {
		var hash uint64
		if tunnel := table.Get(plspID); tunnel != nil && fits(id, tunnel) {
			hash = hashOf(tunnel, s.flagsOf(tunnel))
		} else if tunnel != nil {
			tooLarge++
		}
		s.set(id, plspID, hash)
	}
	// The status comes last, so that a router is never live with old LSPs.
	s.set(id, statusID, status)
	return tooLarge
}

// hashOf is never 0, and differs with the D flag.
func hashOf(b []byte, flags pcep.LSPFlags) uint64 { return max(xxhash.Sum64(b), 2) ^ uint64(flags) }

func (s *Sender) flagsOf(t lspdb.Tunnel) pcep.LSPFlags {
	if s.Subdelegates != nil && s.Subdelegates(t) {
		return pcep.LSPDelegate
	}
	return 0
}

func (s *Sender) set(id string, plspID uint32, hash uint64) {
	if change, changed := s.Index.set(id, plspID, hash); changed && s.up {
		s.queue = append(s.queue, change)
	}
}

// Begin starts a session that has come up. An error is a *pcep.Error.
func (s *Sender) Begin(ours, theirs Offer) error {
	mode, history := Negotiate(ours, theirs), s.Index.History
	switch {
	case mode == lspsync.Skipped:
		s.finished = &lspsync.Outcome{Mode: mode}
	case mode == lspsync.Full:
		s.queue = slices.DeleteFunc(s.Index.Since(0), func(c Change) bool { return c.Hash == 0 })
		s.sync = &lspsync.Outcome{Mode: mode}
	case history.has(theirs.Held) && (theirs.Ahead == 0 || history.has(theirs.Ahead)):
		s.queue, s.sync = s.Index.Since(theirs.Held), &lspsync.Outcome{Mode: mode}
	default: // RFC 8232 section 4.2
		return pcep.Errorf(pcep.ErrCannotSync, "the other PCE has version %d, from which there is no delta; a full sync follows", theirs.Held)
	}
	s.up = true
	return nil
}

// End drops what the session has not sent.
func (s *Sender) End() { s.up, s.queue, s.sync = false, nil, nil }

// Busy reports whether anything waits to be sent.
func (s *Sender) Busy() bool { return len(s.queue) > 0 || s.sync != nil }

// Append appends waiting messages to b, until it has about limit bytes.
func (s *Sender) Append(b []byte, limit int) []byte {
	for s.Busy() && len(b) < limit {
		start, sync := len(b), s.sync
		if len(s.queue) == 0 {
			b = appendMessage(b, endOfSync(s.Index.History.Version()))
			s.finished, s.sync = sync, nil
		} else {
			b, s.queue = s.appendChange(b, s.queue[0]), s.queue[1:]
		}
		if sync != nil {
			sync.Bytes += len(b) - start
		}
	}
	if len(s.queue) == 0 {
		s.queue = nil
	}
	return b
}

func (s *Sender) appendChange(b []byte, c Change) []byte {
	r, f := s.routers[c.Router], forwarded{owner: c.Router, version: c.Version}
	if s.sync != nil {
		f.version, f.flags = s.Index.History.Version(), pcep.LSPSync
	}
	if c.PLSPID == statusID {
		return appendMessage(b, s.points.statusMessage(f, r))
	}
	if c.Hash == 0 {
		s.countReport()
		return appendMessage(b, removal(f, c.PLSPID))
	}
	tunnel := r.Table.Get(c.PLSPID)
	for range tunnel.Paths() {
		s.countReport()
	}
	// The flag is that of the version, whatever Subdelegates would say by now.
	if c.Hash != hashOf(tunnel, 0) {
		f.flags |= pcep.LSPDelegate
	}
	return s.points.appendTunnel(b, f, tunnel)
}

func (s *Sender) countReport() {
	if s.sync != nil {
		s.sync.Reports++
	}
}

// TakeOutcome hands over the session's synchronization once it is sent, and otherwise nil.
func (s *Sender) TakeOutcome() *lspsync.Outcome {
	outcome := s.finished
	s.finished = nil
	return outcome
}

// appendMessage is for messages of bounded size, which always encode.
func appendMessage(b []byte, m pcep.Message) []byte {
	b, _ = m.AppendBinary(b)
	return b
}
