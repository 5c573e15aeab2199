// Package disjoint finds the members of an LSP's disjoint group (RFC 8800) or
// protection group (RFC 8745), on whatever routers and instances they are.
//
// A group has no leader and no stored state. Every instance follows the members'
// stored reports, places the whole group, and moves only the members that it owns.
package disjoint

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// Registry is the committed LSPs that are in an association, or are an intent's.
// It is safe for concurrent use, and its zero value is empty.
type Registry struct {
	mu      sync.RWMutex
	routers map[string]*router
	// members is by association, or by the name of an intent's LSP.
	members map[key]map[ref]bool
	// sites and subdelegations, which is by router, are as SetSites gave them.
	sites          store.Sites
	subdelegations map[string]store.Subdelegations

	// clock counts changes. changed has the time of the last for each slot, which many keys share.
	clock   atomic.Uint64
	changed [slots]atomic.Uint64
	// watched means that some decision has read the registry.
	watched atomic.Bool
}

const slots = 1 << 12

// key identifies an association (RFC 8697 section 6.1.4), or by name alone an intent's LSP.
type key struct {
	kind, id     uint16
	source       netip.Addr
	globalSource uint32
	name         string
}

func keyOf(g lspstate.Group) key { return key{g.Type, g.ID, g.Source, g.GlobalSource, g.Extended} }

func (k key) slot() uint16 {
	return uint16(crc32.ChecksumIEEE(fmt.Append(nil, k.kind, k.id, k.source.String(), k.globalSource, k.name)) % slots)
}

// ref is an LSP of a PCC. PLSP-ID 0 is an intent that the PCC's plan has.
type ref struct {
	router string
	plspID uint32
}

type router struct {
	session session
	tunnels map[uint32]tunnel
	// pending is by PLSP-ID, and intents by LSP name.
	pending map[uint32]pending
	intents map[string]pending
}

type session struct {
	address      string
	up           bool
	msd, srv6MSD uint8
}

type tunnel struct {
	lspdb.Tunnel
	keys []key
}

// pending is what a plan says about an LSP.
type pending struct {
	// route is one that the router is expected to take.
	route   string
	awaited bool
	// stuck means that the router does not do as it is asked.
	stuck bool
}

func pendingOf(u store.Update) pending {
	p := pending{awaited: bandwidth.Awaited(u), stuck: u.Request != "" && len(u.Promises) > 0 && u.Overdue || u.Refusal != ""}
	if p.awaited {
		p.route = string(u.Promises[len(u.Promises)-1].Route)
	}
	return p
}

// Apply takes the commits of whole transactions; with reset they are all that is
// stored. Follow must tell its argument of their LSPs. It reports whether a decision may be out of date.
func (r *Registry) Apply(commits map[string]*store.Commit, reset bool, follow func(bandwidth.Observer)) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	before := r.clock.Load()
	for id := range r.routers {
		if reset {
			r.forget(id)
		}
	}
	follow(observer{r})
	for id, c := range commits {
		if c.HeadChanged && c.Head == nil {
			r.forget(id)
			continue
		}
		if c.HeadChanged {
			r.setSession(id, session{c.Head.Address, c.Head.Up, c.Head.MSD, c.Head.SRv6MSD})
		}
		if c.PlanChanged {
			r.setPlan(id, &c.Plan)
		}
	}
	return r.clock.Load() != before && r.watched.Load()
}

func (r *Registry) router(id string) *router {
	if r.routers == nil {
		r.routers, r.members = map[string]*router{}, map[key]map[ref]bool{}
	}
	if r.routers[id] == nil {
		r.routers[id] = &router{tunnels: map[uint32]tunnel{}}
	}
	return r.routers[id]
}

func (r *Registry) forget(id string) {
	observer{r}.Reset(id)
	r.setPlan(id, &store.Plan{})
	delete(r.routers, id)
}

// touch sets the slots before the clock, so that whoever sees the new time finds them.
func (r *Registry) touch(keys ...key) {
	for _, k := range keys {
		r.changed[k.slot()].Store(r.clock.Load() + 1)
		r.clock.Add(1)
	}
}

func (r *Registry) enter(k key, member ref) {
	if r.members[k] == nil {
		r.members[k] = map[ref]bool{}
	}
	r.members[k][member] = true
	r.touch(k)
}

func (r *Registry) leave(k key, member ref) {
	if delete(r.members[k], member); len(r.members[k]) == 0 {
		delete(r.members, k)
	}
	r.touch(k)
}

func (r *Registry) setSession(id string, s session) {
	pcc := r.router(id)
	if pcc.session == s {
		return
	}
	pcc.session = s
	for _, t := range pcc.tunnels {
		r.touch(t.keys...)
	}
	for name := range pcc.intents {
		r.touch(key{name: name})
	}
}

func (r *Registry) setPlan(id string, plan *store.Plan) {
	pcc := r.router(id)
	byID, intents := map[uint32]pending{}, map[string]pending{}
	for i := range plan.Intents {
		intents[plan.Intents[i].LSPName] = pending{stuck: plan.Intents[i].Phase == string(admin.Rejected)}
	}
	for _, u := range plan.Updates {
		if known, ok := intents[u.Name]; ok && !known.stuck {
			intents[u.Name] = pendingOf(u)
		} else if _, ok := pcc.tunnels[u.PLSPID]; ok {
			byID[u.PLSPID] = pendingOf(u)
		}
	}
	for _, side := range []map[uint32]pending{pcc.pending, byID} {
		for plspID := range side {
			if pcc.pending[plspID] != byID[plspID] {
				r.touch(pcc.tunnels[plspID].keys...)
			}
		}
	}
	for name := range pcc.intents {
		if _, ok := intents[name]; !ok {
			r.leave(key{name: name}, ref{router: id})
		}
	}
	for name, now := range intents {
		if before, ok := pcc.intents[name]; !ok || before != now {
			r.enter(key{name: name}, ref{router: id})
		}
	}
	pcc.pending, pcc.intents = byID, intents
}

// observer changes a registry whose lock is held.
type observer struct{ *Registry }

func (o observer) Reset(id string) {
	for plspID := range o.router(id).tunnels {
		o.Set(id, plspID, nil)
	}
}

func (o observer) Set(id string, plspID uint32, t lspdb.Tunnel) {
	pcc, member := o.router(id), ref{id, plspID}
	before := pcc.tunnels[plspID]
	if bytes.Equal(before.Tunnel, t) {
		return
	}
	for _, k := range before.keys {
		o.leave(k, member)
	}
	var keys []key
	if lspstate.Associated(t) {
		lsp := lspstate.Read(plspID, t)
		for _, group := range lsp.Constraints(0).Groups {
			keys = append(keys, keyOf(group))
		}
	}
	if lspstate.Initiated(t) && network.MayBeIntent(lspstate.Name(t)) {
		keys = append(keys, key{name: string(lspstate.Name(t))})
	}
	if delete(pcc.tunnels, plspID); len(keys) > 0 {
		pcc.tunnels[plspID] = tunnel{slices.Clone(t), keys}
	}
	for _, k := range keys {
		o.enter(k, member)
	}
}

// Watch is what a decision has read of the registry.
type Watch struct {
	slots []uint16
	seen  uint64
}

// Clock changes whenever a member does. It takes no lock.
func (r *Registry) Clock() uint64 { return r.clock.Load() }

// Changed reports whether what a decision has read may have changed. It takes no lock.
func (r *Registry) Changed(w *Watch) bool {
	return slices.ContainsFunc(w.slots, func(slot uint16) bool { return r.changed[slot].Load() > w.seen })
}
