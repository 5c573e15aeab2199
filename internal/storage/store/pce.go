package store

import (
	"net/url"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// All that concerns other PCEs is under one prefix, which no router's session reads (invariant 14).
func (k Keys) stateSync() string { return string(k) + "statesync/" }

// PCEs is the prefix of every other PCE's record.
func (k Keys) PCEs() string { return k.stateSync() + "pces/" }

// PCE holds the record of one other PCE.
func (k Keys) PCE(id string) string { return k.PCEs() + url.PathEscape(id) }

// Sent is the prefix of the index of what one other PCE is sent.
func (k Keys) Sent(pce string) string { return k.stateSync() + "sent/" + url.PathEscape(pce) + "/" }

// SecondHand is the prefix of the routers that other PCEs have reported.
func (k Keys) SecondHand() string { return k.stateSync() + "received/" }

// Via returns the keys of the routers that one other PCE has reported. They
// have heads and chunks as the cluster's own do, but never a version.
func (k Keys) Via(pce string) Keys { return Keys(k.SecondHand() + url.PathEscape(pce) + "/") }

// PCERecord says who holds the state-sync session with another PCE, and what is
// stored for each direction. Every write for that PCE compares and replaces it.
//
// The field numbers are stored. Add fields; never renumber or reuse one.
type PCERecord struct {
	ID string `cbor:"1,keyasint"`
	// Claim and Writes make every record unique, as in a Head.
	Claim  uint64 `cbor:"2,keyasint"`
	Writes uint64 `cbor:"3,keyasint"`

	// Received and Ahead are those of a statesync.Copy.
	Received pcep.DBVersion `cbor:"4,keyasint,omitempty"`
	Ahead    pcep.DBVersion `cbor:"5,keyasint,omitempty"`
	Routers  int            `cbor:"6,keyasint,omitempty"`
	LSPs     int            `cbor:"7,keyasint,omitempty"`

	Sent SentIndex `cbor:"8,keyasint,omitzero"`

	PCEStatus
}

// SentIndex names the chunks of a statesync.Index: a checkpoint from First, then a log from Log.
type SentIndex struct {
	History statesync.History `cbor:"1,keyasint,omitzero"`
	First   uint64            `cbor:"2,keyasint,omitempty"`
	Log     uint64            `cbor:"3,keyasint,omitempty"`
	Next    uint64            `cbor:"4,keyasint,omitempty"`
	Sum     uint32            `cbor:"5,keyasint,omitempty"`
	// LogChanges counts the changes in the log.
	LogChanges int `cbor:"6,keyasint,omitempty"`
}

// PCEStatus is the part of a record that describes the session. Times are Unix milliseconds.
type PCEStatus struct {
	// Owner is the incarnation of the instance that has the session or dials for it, or 0.
	Owner    uint64 `cbor:"9,keyasint,omitempty"`
	Instance string `cbor:"10,keyasint,omitempty"`
	Up       bool   `cbor:"11,keyasint,omitempty"`
	// Synced means that the session's sync has been received.
	Synced bool  `cbor:"12,keyasint,omitempty"`
	Since  int64 `cbor:"13,keyasint,omitempty"`
	TLS    bool  `cbor:"14,keyasint,omitempty"`
	// Priority is the other PCE's, and LocalPriority the one that it gives this PCE.
	Priority      int32 `cbor:"15,keyasint,omitempty"`
	LocalPriority int32 `cbor:"16,keyasint,omitempty"`
	// Outranks means that the other PCE computes the groups that both have members of.
	Outranks bool `cbor:"17,keyasint,omitempty"`

	LastSync SyncRecord `cbor:"18,keyasint,omitzero"`
	LastSent SyncRecord `cbor:"19,keyasint,omitzero"`

	LastError     string `cbor:"20,keyasint,omitempty"`
	LastErrorTime int64  `cbor:"21,keyasint,omitempty"`
}

// Down returns s after its session is gone.
func (s PCEStatus) Down(now int64) PCEStatus {
	if s.Up {
		s.Since = now
	}
	s.Up, s.Synced = false, false
	return s
}

// DecodePCERecord reads the record of the PCE with this ID.
func DecodePCERecord(id string, value []byte) (PCERecord, error) {
	r, err := Decode[PCERecord](value)
	switch {
	case err != nil:
		return PCERecord{ID: id}, err
	case r.ID != id:
		return PCERecord{ID: id}, damaged("the record is that of %q", r.ID)
	}
	return r, nil
}

// replacePCE returns the transaction that replaces a record, whose Writes it advances.
func (k Keys) replacePCE(r *PCERecord, value []byte, ops ...Op) Txn {
	r.Writes++
	return Txn{Key: k.PCE(r.ID), Expect: value, Ops: append(ops, Op{Key: k.PCE(r.ID), Value: Encode(r)})}
}

// Written returns what a transaction for another PCE leaves in its record.
func (t *Txn) Written() []byte { return t.Ops[len(t.Ops)-1].Value }

// ClaimPCE takes a session over, unless the record has changed. What its former
// owner has not written by then, it never will.
func (k Keys) ClaimPCE(r PCERecord, value []byte, claim uint64, self Instance, now int64) Txn {
	r.PCEStatus = r.Down(now)
	r.Claim, r.Owner, r.Instance = claim, self.Incarnation, self.Name
	return k.replacePCE(&r, value)
}

// ReleasePCE marks a session as having no owner, unless the record has changed.
func (k Keys) ReleasePCE(r PCERecord, value []byte, now int64) Txn {
	r.PCEStatus = r.Down(now)
	r.Owner = 0
	return k.replacePCE(&r, value)
}

// ForgetPCE removes all that is stored for another PCE, unless the record has changed.
func (k Keys) ForgetPCE(id string, value []byte) Txn {
	return Txn{Key: k.PCE(id), Expect: value, Ops: []Op{
		{Key: k.PCE(id)}, {Key: k.Sent(id), End: PrefixEnd(k.Sent(id))}, {Key: string(k.Via(id)), End: PrefixEnd(string(k.Via(id)))},
	}}
}
