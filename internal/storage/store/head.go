package store

import (
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Head is the small record that says who owns a PCC, and which chunks are its
// LSPs at which version. Replacing it is the only step that changes either.
//
// The field numbers are stored. Add fields; never renumber or reuse one.
type Head struct {
	ID string `cbor:"1,keyasint"`
	// Epoch counts claims, and Claim is the claiming connection's random number.
	// With Writes they make every head unique, even across a wiped etcd, so
	// comparing a head's bytes compares its epoch.
	Epoch  uint64 `cbor:"2,keyasint"`
	Claim  uint64 `cbor:"3,keyasint"`
	Writes uint64 `cbor:"4,keyasint"`

	// The checkpoint is chunks First to Log-1, and the log Log to Next-1.
	First uint64 `cbor:"5,keyasint,omitempty"`
	Log   uint64 `cbor:"6,keyasint,omitempty"`
	Next  uint64 `cbor:"7,keyasint,omitempty"`
	// Sum is the CRC-32C of those chunks' values, one after another.
	Sum uint32 `cbor:"8,keyasint,omitempty"`
	// LogBytes is the size of the log before compression.
	LogBytes int `cbor:"9,keyasint,omitempty"`
	LSPs     int `cbor:"10,keyasint,omitempty"`
	// PassiveBytes, unless it is 0, is the size of the LSPs, and says that none is delegated. Their
	// next owner may then leave them packed. The first release drops the field whenever it writes a head.
	PassiveBytes int `cbor:"52,keyasint,omitempty"`

	Status
}

// Status is the part of a head that its owner sets. Times are Unix milliseconds.
type Status struct {
	// Version is 0 if the LSPs are known at no version.
	Version pcep.DBVersion `cbor:"11,keyasint,omitempty"`
	// Owner is the incarnation of the instance that has the connection, or 0.
	Owner    uint64        `cbor:"12,keyasint,omitempty"`
	Instance string        `cbor:"13,keyasint,omitempty"`
	Address  string        `cbor:"14,keyasint,omitempty"`
	Up       bool          `cbor:"15,keyasint,omitempty"`
	Since    int64         `cbor:"16,keyasint,omitempty"`
	Sync     lspsync.State `cbor:"17,keyasint,omitempty"`
	TLS      bool          `cbor:"18,keyasint,omitempty"`

	PCC Capabilities `cbor:"19,keyasint,omitempty"`
	PCE Capabilities `cbor:"20,keyasint,omitempty"`
	// MSD and SRv6MSD are the session's limits on a SID list, or 0. Other instances need them to place a disjoint group.
	MSD     uint8 `cbor:"50,keyasint,omitempty"`
	SRv6MSD uint8 `cbor:"51,keyasint,omitempty"`

	LastSync   SyncRecord `cbor:"21,keyasint,omitzero"`
	LastResync SyncRecord `cbor:"22,keyasint,omitzero"`

	LastError     string `cbor:"23,keyasint,omitempty"`
	LastErrorTime int64  `cbor:"24,keyasint,omitempty"`

	Labels LabelStatus `cbor:"25,keyasint,omitzero"`
	// LateOpens counts the sessions in a row that have no labels only because the PCC's Open was late.
	LateOpens int `cbor:"26,keyasint,omitempty"`

	Relay RelayStatus `cbor:"40,keyasint,omitzero"`
}

// RelayStatus is the relay that holds the PCC's own session, and when that began. It is zero for a direct session.
type RelayStatus struct {
	Name  string `cbor:"1,keyasint"`
	Since int64  `cbor:"2,keyasint"`
}

// LabelStatus is what a PCC has been sent of its label database.
type LabelStatus struct {
	Count    int            `cbor:"1,keyasint,omitempty"`
	Version  pcep.DBVersion `cbor:"2,keyasint,omitempty"`
	LastSync SyncRecord     `cbor:"3,keyasint,omitzero"`
}

// SyncRecord is a finished synchronization, or none if Time is 0.
type SyncRecord struct {
	Time    int64        `cbor:"1,keyasint"`
	Mode    lspsync.Mode `cbor:"2,keyasint,omitempty"`
	PLSPID  uint32       `cbor:"3,keyasint,omitempty"`
	Reports int          `cbor:"4,keyasint,omitempty"`
	Bytes   int          `cbor:"5,keyasint,omitempty"`
	Added   int          `cbor:"6,keyasint,omitempty"`
	Changed int          `cbor:"7,keyasint,omitempty"`
	Purged  int          `cbor:"8,keyasint,omitempty"`
}

// Released returns the status once the PCC's connection is gone. An unfinished sync is due again.
func (s Status) Released(now int64) Status {
	if s.Up {
		s.Since = now
	}
	if s.Sync == lspsync.Syncing {
		s.Sync = lspsync.Waiting
	}
	s.Owner, s.Up = 0, false
	return s
}

// DecodeHead reads the head of the PCC with this ID.
func DecodeHead(id string, value []byte) (Head, error) {
	h, err := Decode[Head](value)
	switch {
	case err != nil:
		return Head{}, err
	case h.ID != id:
		return Head{}, damaged("the head is that of %q", h.ID)
	case h.First > h.Log || h.Log > h.Next || h.LSPs < 0 || h.PassiveBytes < 0 || h.LSPs > pcep.MaxPLSPID:
		return Head{}, damaged("the head's counts are impossible")
	}
	return h, nil
}

// Addr returns the PCC's last address.
func (s Status) Addr() netip.Addr {
	address, _ := netip.ParseAddr(s.Address)
	return address
}
