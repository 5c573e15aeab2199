package peer

import (
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Notice is an event for logs and metrics: one of the types below.
type Notice any

type (
	// Refused is a PCC that was turned away before it could change anything.
	Refused struct{ Cause error }
	// Claimed is a PCC that this connection owns now. From is the instance that had it last, or "".
	Claimed struct{ From string }
	// Established is a session that came up.
	Established struct{ Mode lspsync.Mode }
	// Reported counts reports.
	Reported struct{ Reports int }
	// Synchronized is a finished sync, and the size of the database after it.
	Synchronized struct {
		lspsync.Outcome
		Took           time.Duration
		LSPs, LSPBytes int
	}
	// LabelsSynchronized is a label sync that was sent, or skipped.
	LabelsSynchronized struct {
		Mode    lspsync.Mode
		Updates int
	}
	// Updated is a PCUpd or PCInitiate that was sent.
	Updated struct{ Reason admin.Reason }
	// Committed is a commit, and the age of its oldest change.
	Committed struct{ Lag time.Duration }
	// Fault is a PCErr, sent or received.
	Fault session.Fault
	// Trouble is anything else that went wrong, with the session going on.
	Trouble struct{ Err error }
	// Ended is the end of the connection.
	Ended struct{ Cause error }
)

func (m *Machine) notice(n Notice) { m.effects.Notices = append(m.effects.Notices, n) }
