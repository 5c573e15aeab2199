package relay

import "github.com/pce-operator/pce-operator/internal/protocol/lspsync"

// Notice is news for logs and metrics: one of the types below.
type Notice any

type (
	// Established is the router's session coming up.
	Established struct{}
	// Received counts reports from the router.
	Received struct{ Reports int }
	// Synchronized is a sync that was sent to a PCE, or skipped, and the size of the database.
	Synchronized struct {
		lspsync.Outcome
		LSPs int
	}
	// PCELost is a connection to an instance that ended, or a dial that failed.
	PCELost struct {
		Cause error
		// WasUp means that its session had come up.
		WasUp bool
	}
	// Ended is the end of the router's connection.
	Ended struct{ Cause error }
)

func (m *Machine) notice(n Notice) { m.effects.Notices = append(m.effects.Notices, n) }
