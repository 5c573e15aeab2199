package disjoint

import (
	"bytes"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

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
