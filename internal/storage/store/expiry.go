package store

import "time"

// Expiry times the State Timeout of PCCs that have no session (RFC 8232
// section 3.2.1).
//
// It counts only the time in which its instance saw the head unchanged, and an
// instance starts a new Expiry whenever it has lost etcd. So an outage of the
// cluster never counts against a PCC, and no two clocks are compared.
type Expiry struct {
	// seen has the idle heads of the last scan, and seenNow those of this one.
	seen, seenNow map[string]idleHead
}

type idleHead struct {
	head  string
	since time.Time
}

// Idle notes that a scan found a head with no live owner, and returns for how long it has been so.
func (e *Expiry) Idle(id string, head []byte, now time.Time) time.Duration {
	s, ok := e.seen[id]
	if !ok || s.head != string(head) {
		s = idleHead{string(head), now}
	}
	if e.seenNow == nil {
		e.seenNow = map[string]idleHead{}
	}
	e.seenNow[id] = s
	return now.Sub(s.since)
}

// EndScan forgets the heads that were not idle in this scan.
func (e *Expiry) EndScan() { e.seen, e.seenNow = e.seenNow, nil }
