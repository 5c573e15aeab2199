package pcecc

import (
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Directory is the PCECC paths and labels in all plans, as far as one instance
// has seen. The zero value is empty. It is safe for concurrent use.
type Directory struct {
	mu        sync.Mutex
	plans     map[string]share
	published atomic.Pointer[Published]
}

// share is one plan's part.
type share struct {
	Node   string
	Paths  []store.PCECCPath
	Labels map[uint64]store.HopLabels
}

// Published is a directory at one moment.
type Published struct {
	// through lists, by node, the paths that begin elsewhere.
	through map[string][]store.PCECCPath
	labels  map[string]map[uint64]store.HopLabels
}

// Apply takes commits, or with reset all that is stored. It reports whether anything changed.
func (d *Directory) Apply(commits map[string]*store.Commit, reset bool) (changed bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if reset || d.plans == nil {
		d.plans, changed = map[string]share{}, true
	}
	for id, c := range commits {
		if !c.PlanChanged {
			continue
		}
		next := share{c.Plan.Node, PathsOf(c.Plan.Intents), c.Plan.Labels}
		if len(next.Paths)+len(next.Labels) == 0 {
			next = share{}
		}
		changed = changed || !reflect.DeepEqual(d.plans[id], next)
		if d.plans[id] = next; len(next.Paths)+len(next.Labels) == 0 {
			delete(d.plans, id)
		}
	}
	if changed {
		d.published.Store(nil)
	}
	return changed
}

// PathsOf returns the well-formed paths of intents.
func PathsOf(intents []store.Intent) (all []store.PCECCPath) {
	for i := range intents {
		all = append(all, intents[i].PCECCPaths...)
	}
	return slices.DeleteFunc(all, func(p store.PCECCPath) bool { return len(p.Nodes) < 2 || len(p.NextHops) < len(p.Nodes)-1 })
}

// Published returns the same value until something changes.
func (d *Directory) Published() *Published {
	if p := d.published.Load(); p != nil {
		return p
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	p := &Published{through: map[string][]store.PCECCPath{}, labels: map[string]map[uint64]store.HopLabels{}}
	for _, id := range slices.Sorted(maps.Keys(d.plans)) {
		plan := d.plans[id]
		if len(plan.Labels) > 0 {
			p.labels[plan.Node] = plan.Labels
		}
		for _, path := range plan.Paths {
			for _, node := range path.Nodes[1:] {
				p.through[node] = append(p.through[node], path)
			}
		}
	}
	d.published.CompareAndSwap(nil, p)
	return d.published.Load()
}
