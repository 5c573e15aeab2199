package store

import (
	"cmp"
	"slices"
)

// The records below live only as long as their instance, but instances of two
// releases read each other's during an upgrade.

// Instance is a running pcepd. Times are Unix milliseconds.
type Instance struct {
	Incarnation uint64    `cbor:"1,keyasint"`
	Name        string    `cbor:"2,keyasint"`
	Started     int64     `cbor:"3,keyasint"`
	Refusals    []Refusal `cbor:"4,keyasint,omitempty"`
	// Features is what the instance's release can do that the first could not.
	Features uint32 `cbor:"5,keyasint,omitempty"`
}

// FeatureTED means that an instance reads the topology from the stored TED.
const FeatureTED = 1 << 0

// IsLegacy reports whether the instance is of the first release, which reads the topology from the configuration.
func (i Instance) IsLegacy() bool { return i.Features == 0 }

// Refusal is a connection that an instance turned away.
type Refusal struct {
	ID      string `cbor:"1,keyasint"`
	Address string `cbor:"2,keyasint"`
	Reason  string `cbor:"3,keyasint"`
	Time    int64  `cbor:"4,keyasint"`
}

// Action is what one instance can ask of a PCC's owner.
type Action uint8

// The actions.
const (
	// Probe asks whether the session is alive.
	Probe Action = 1
	// Resync triggers a resynchronization.
	Resync Action = 2
	// Reset closes the session.
	Reset Action = 3
)

// Request is a request about the session that made a claim, and then its answer.
type Request struct {
	Action   Action `cbor:"1,keyasint"`
	Claim    uint64 `cbor:"2,keyasint"`
	PLSPID   uint32 `cbor:"3,keyasint,omitempty"`
	Answered bool   `cbor:"4,keyasint,omitempty"`
	// Refusal is empty if the session is alive and did as asked.
	Refusal string `cbor:"5,keyasint,omitempty"`
}

// Queue is one instance's triggered syncs.
type Queue struct {
	Running int `cbor:"1,keyasint,omitempty"`
	// Waiting is the front of the queue, in order.
	Waiting []Ticket `cbor:"2,keyasint,omitempty"`
}

// Ticket is a place in the cluster's queue for triggered syncs.
type Ticket struct {
	Priority int32 `cbor:"1,keyasint,omitempty"`
	// Since is in Unix microseconds.
	Since int64  `cbor:"2,keyasint"`
	Claim uint64 `cbor:"3,keyasint"`
}

// Compare orders tickets: higher priority first, then by age.
func (t Ticket) Compare(u Ticket) int {
	return cmp.Or(cmp.Compare(u.Priority, t.Priority), cmp.Compare(t.Since, u.Since), cmp.Compare(t.Claim, u.Claim))
}

// Startable returns how many from the front of q may start, if at most limit
// syncs run over all instances and none overtakes an earlier ticket.
func (q Queue) Startable(others []Queue, limit int) int {
	free := limit - q.Running
	var ofOthers []Ticket
	for _, other := range others {
		free -= other.Running
		ofOthers = append(ofOthers, other.Waiting...)
	}
	slices.SortFunc(ofOthers, Ticket.Compare)
	for i, ticket := range q.Waiting {
		if ahead, _ := slices.BinarySearchFunc(ofOthers, ticket, Ticket.Compare); i+ahead >= free {
			return i
		}
	}
	return len(q.Waiting)
}
