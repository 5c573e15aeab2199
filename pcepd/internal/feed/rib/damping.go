package rib

import (
	"math"
	"time"
)

// Flap damping, after RFC 2439. Each withdrawal of a link adds 1 to its penalty,
// which then decays. A withdrawal is never delayed; only the link's return is.
const (
	halfLife = 15 * time.Second
	// The third withdrawal in quick succession passes suppressAbove, and holds the link back for 15 s.
	suppressAbove = 2.5
	reuseBelow    = 1.5
	// maxPenalty holds a link back for at most a minute after its last withdrawal.
	maxPenalty = 16 * reuseBelow
	// maxFlaps bounds the links whose penalty is remembered.
	maxFlaps = 100_000
)

type flap struct {
	penalty    float64
	at         time.Time
	suppressed bool
}

func (f flap) penaltyAt(now time.Time) float64 {
	return f.penalty * math.Exp2(-max(0, now.Sub(f.at).Seconds())/halfLife.Seconds())
}

type damping struct {
	flaps map[string]flap
	// held has the links that are announced, but suppressed.
	held    map[string]bool
	checked time.Time
}

func (d *damping) withdrawn(now time.Time, key string) {
	delete(d.held, key)
	f, ok := d.flaps[key]
	if !ok && len(d.flaps) >= maxFlaps {
		return
	}
	before := f.penaltyAt(now)
	d.flaps[key] = flap{min(before+1, maxPenalty), now, before+1 > suppressAbove || f.suppressed && before >= reuseBelow}
}

func (d *damping) announced(now time.Time, key string) {
	if f := d.flaps[key]; f.suppressed && f.penaltyAt(now) >= reuseBelow {
		d.held[key] = true
	}
}

// release returns the links that may be used again, and forgets old penalties. It looks once a second.
func (d *damping) release(now time.Time) (keys []string) {
	if now.Sub(d.checked) < time.Second {
		return nil
	}
	d.checked = now
	for key, f := range d.flaps {
		penalty := f.penaltyAt(now)
		if d.held[key] && penalty < reuseBelow {
			delete(d.held, key)
			keys = append(keys, key)
		}
		if penalty < 0.1 {
			delete(d.flaps, key)
		}
	}
	return keys
}
