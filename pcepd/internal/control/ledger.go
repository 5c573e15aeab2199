package control

import (
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Ledger is every PCC's plan, as far as this instance has seen. It is safe for concurrent use.
type Ledger struct {
	keys store.Keys

	mu      sync.Mutex
	plans   map[string]*store.Plan
	booked  map[uint64]uint64
	booking []byte
	// changes counts changes of load.
	changes uint64
	// These two are snapshots, or nil until someone asks.
	loads    *Loads
	circuits *circuits
}

// Loads is the bandwidth that is booked at one moment.
type Loads struct {
	// Booked is the bit/s on each arc, by te.Graph.Key.
	Booked  map[uint64]uint64
	booking []byte
}

// circuits is the PCECC LSPs at one moment.
type circuits struct {
	// through lists, by node, the circuits that begin elsewhere.
	through map[string][]store.Circuit
	labels  map[string]map[uint64]store.HopLabels
}

// NewLedger returns an empty ledger.
func NewLedger(keys store.Keys) *Ledger {
	return &Ledger{keys: keys, plans: map[string]*store.Plan{}, booked: map[uint64]uint64{}}
}

// Apply takes the changes of whole transactions under Keys.Control, or with
// reset all its keys; nil is a deletion. It reports whether circuits changed.
func (l *Ledger) Apply(values map[string][]byte, reset bool) (circuitsChanged bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if reset {
		l.booking, circuitsChanged = nil, true
		clear(l.plans)
		clear(l.booked)
	}
	for key, value := range values {
		if key == l.keys.Booking() {
			l.booking = value
			continue
		}
		// An unreadable plan counts for nothing until its owner writes it again.
		next, _ := store.Decode[store.Plan](value)
		last := l.plans[key]
		if last == nil {
			last = &store.Plan{}
		}
		for arc, bits := range next.Load {
			l.booked[arc] += bits
		}
		for arc, bits := range last.Load {
			deduct(l.booked, arc, bits)
		}
		circuitsChanged = circuitsChanged || !maps.Equal(last.Labels, next.Labels) || !reflect.DeepEqual(circuitsOf(last), circuitsOf(&next))
		if l.plans[key] = &next; value == nil {
			delete(l.plans, key)
		}
	}
	if l.changes, l.loads = l.changes+1, nil; circuitsChanged {
		l.circuits = nil
	}
	return circuitsChanged
}

func circuitsOf(p *store.Plan) (all []store.Circuit) {
	for _, intent := range p.Intents {
		all = append(all, intent.Circuits...)
	}
	return slices.DeleteFunc(all, func(c store.Circuit) bool { return len(c.Nodes) < 2 || len(c.NextHops) < len(c.Nodes)-1 })
}

// Booking returns the value of the booking key.
func (l *Ledger) Booking() []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.booking
}

func (l *Ledger) changeCount() uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.changes
}

// Loads returns what is booked, and how much of it is that of one PCC. Neither may be changed.
func (l *Ledger) Loads(id string) (all *Loads, own map[uint64]uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.loads == nil {
		l.loads = &Loads{Booked: maps.Clone(l.booked), booking: l.booking}
	}
	if plan := l.plans[l.keys.Plan(id)]; plan != nil {
		own = plan.Load
	}
	return l.loads, own
}

func (l *Ledger) currentCircuits() *circuits {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.circuits != nil {
		return l.circuits
	}
	c := &circuits{through: map[string][]store.Circuit{}, labels: map[string]map[uint64]store.HopLabels{}}
	for _, key := range slices.Sorted(maps.Keys(l.plans)) {
		plan := l.plans[key]
		if len(plan.Labels) > 0 {
			c.labels[plan.Node] = plan.Labels
		}
		for _, circuit := range circuitsOf(plan) {
			for _, node := range circuit.Nodes[1:] {
				c.through[node] = append(c.through[node], circuit)
			}
		}
	}
	l.circuits = c
	return c
}
