// Package rib is what one BGP-LS session has announced: its Adj-RIB-In. It
// damps flapping links, and says when changes have settled and a dump has ended.
package rib

import (
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

const (
	// Changes have settled after settleQuiet without another, or after settleLimit.
	// The two directions of a link, and the links of a node, come in separate UPDATEs.
	settleQuiet = 20 * time.Millisecond
	settleLimit = 500 * time.Millisecond
)

// Limits bounds what one feed can make every instance hold.
type Limits struct {
	// NLRIs counts a LAN as the links between all its routers. Bytes covers NLRIs and attributes.
	NLRIs, Bytes int
	// Domains counts IGP areas and levels.
	Domains int
}

// DefaultLimits has room for 50,000 nodes and 500,000 links in both directions, and their prefixes.
var DefaultLimits = Limits{NLRIs: 2_500_000, Bytes: 512 << 20, Domains: 1024}

// RIB is safe for concurrent use, so that a session never waits for the TED.
type RIB struct {
	mu     sync.Mutex
	limits Limits
	// routes has record values by NLRI.
	routes  map[string]string
	domains map[ted.Domain]*dump
	lans    map[lanKey]int
	// size and bytes are what Limits bounds.
	size, bytes int
	damping     damping

	// changed has the NLRIs that may differ from the last Take, and changedBytes is their size.
	changed                 map[string]struct{}
	changedBytes            int
	firstChange, lastChange time.Time

	sendsEndOfRIB, endOfRIB bool
	malformed               int
}

type lanKey struct {
	ted.Domain
	pseudonode bgpls.IGPID
}

// New returns the empty RIB of a session whose peer has, or has not, promised End-of-RIB.
func New(limits Limits, sendsEndOfRIB bool) *RIB {
	return &RIB{
		limits: limits, sendsEndOfRIB: sendsEndOfRIB, damping: damping{flaps: map[string]flap{}, held: map[string]bool{}},
		routes: map[string]string{}, domains: map[ted.Domain]*dump{}, lans: map[lanKey]int{}, changed: map[string]struct{}{},
	}
}

// Apply takes an UPDATE. An error is a limit that the feed has passed, and ends the session.
func (r *RIB) Apply(now time.Time, u *bgpls.Update) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.malformed += u.Malformed
	for i := range u.Withdrawn {
		r.withdraw(now, &u.Withdrawn[i])
	}
	value := tedstore.Announced(u.Attribute)
	for i := range u.Announced {
		// An unreadable attribute says nothing new, so the last one stays, and no LSP moves for it.
		if route := &u.Announced[i]; !u.Discarded || r.routes[route.Key] == "" {
			r.announce(now, route, value)
		}
	}
	if u.EndOfRIB {
		r.endDump()
	}
	// Withdrawals pile up while etcd is away. There is room for a whole RIB to be replaced.
	backlog := len(r.changed) > 2*r.limits.NLRIs || r.changedBytes > 2*r.limits.Bytes
	if backlog || r.size > r.limits.NLRIs || r.bytes > r.limits.Bytes || len(r.domains) > r.limits.Domains {
		return bgpls.Cease(bgpls.TooManyPrefixes, "the feed has more than its limit of %d NLRIs, %d bytes or %d IGP areas and levels",
			r.limits.NLRIs, r.limits.Bytes, r.limits.Domains)
	}
	return nil
}

func (r *RIB) announce(now time.Time, route *bgpls.Route, value string) {
	old := r.routes[route.Key]
	if old == value {
		return
	}
	if old == "" {
		r.count(now, route, 1)
		r.damping.announced(now, route.Key)
	}
	r.routes[route.Key], r.bytes = value, r.bytes+len(value)-len(old)
	r.touch(now, route.Key)
}

func (r *RIB) withdraw(now time.Time, route *bgpls.Route) {
	if old := r.routes[route.Key]; old != "" {
		delete(r.routes, route.Key)
		r.bytes -= len(old)
		r.count(now, route, -1)
		if route.Type == bgpls.LinkNLRI {
			r.damping.withdrawn(now, route.Key)
		}
	}
	r.touch(now, route.Key) // an earlier session may have announced it
}

// count adds an NLRI to the totals, or with -1 takes it away.
func (r *RIB) count(now time.Time, route *bgpls.Route, n int) {
	d := r.domains[route.Domain]
	if d == nil {
		d = &dump{}
		r.domains[route.Domain] = d
	}
	if d.nlris += n; n > 0 {
		d.grew = now
	}
	r.size, r.bytes = r.size+n, r.bytes+n*len(route.Key)
	if lan := (lanKey{route.Domain, route.Remote}); route.Remote.Pseudonode() {
		before := r.lans[lan]
		after := before + n
		r.size += after*(after-1) - before*(before-1)
		if r.lans[lan] = after; after == 0 {
			delete(r.lans, lan)
		}
	}
}

func (r *RIB) touch(now time.Time, key string) {
	if len(r.changed) == 0 {
		r.firstChange = now
	}
	if _, ok := r.changed[key]; !ok {
		r.changed[key], r.changedBytes = struct{}{}, r.changedBytes+len(key)
	}
	r.lastChange = now
}

// Status is what a RIB has besides its routes.
type Status struct {
	// Dumped has the domains whose dump has ended.
	Dumped []ted.Domain
	// Synced means that there was an End-of-RIB, or that a dump has ended without one.
	Synced            bool
	Damped, Malformed int
}

// Take adds to changes each NLRI that has changed since the last call, or with all
// every NLRI. It gives each NLRI in changes its value, or "" if it is withdrawn or
// damped. While changes have not settled it does nothing, and returns how long to
// wait. known gives how many NLRIs the TED has of a domain.
func (r *RIB) Take(now time.Time, changes map[string]string, all bool, known func(ted.Domain) int) (s Status, wait time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if wait = min(r.lastChange.Add(settleQuiet).Sub(now), r.firstChange.Add(settleLimit).Sub(now)); len(r.changed) > 0 && wait > 0 {
		return s, wait
	}
	for _, key := range r.damping.release(now) {
		r.changed[key] = struct{}{}
	}
	if all {
		for key := range r.routes {
			r.changed[key] = struct{}{}
		}
	}
	for key := range r.changed {
		changes[key] = ""
	}
	for key := range changes {
		if changes[key] = r.routes[key]; r.damping.held[key] {
			changes[key] = ""
		}
	}
	r.changed, r.changedBytes = map[string]struct{}{}, 0
	s = Status{Dumped: r.dumped(now, known), Damped: len(r.damping.held), Malformed: r.malformed}
	s.Synced = r.endOfRIB || len(s.Dumped) > 0
	return s, 0
}
