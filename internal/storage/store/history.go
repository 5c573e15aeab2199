package store

// History holds the record by which a restored etcd is recognized.
func (k Keys) History() string { return string(k) + "history" }

// History says in which etcd, and when, the cluster's keys were written. A
// snapshot carries it along, so after a restore it contradicts the etcd that holds it.
type History struct {
	// Generation grows whenever all versions are withdrawn.
	Generation int64  `cbor:"1,keyasint,omitempty"`
	ClusterID  uint64 `cbor:"2,keyasint,omitempty"`
	// RaftIndex is etcd's shortly before the record was written, or 0 if etcd does not tell.
	RaftIndex uint64 `cbor:"3,keyasint,omitempty"`
	// Withdrawing means that some heads may still have a version from before Generation.
	Withdrawing bool `cbor:"4,keyasint,omitempty"`
	// Cause says why the versions were last withdrawn.
	Cause string `cbor:"5,keyasint,omitempty"`
	// Request identifies the last withdrawal that a user asked for.
	Request string `cbor:"6,keyasint,omitempty"`
}

// Withdraw takes a PCC's version away, unless its head has changed. The LSPs stay
// until the full sync that follows. A session that owned the head is fenced.
func (k Keys) Withdraw(h Head, value []byte, now int64) Txn {
	h.Version = 0
	return k.Release(h, value, now)
}
