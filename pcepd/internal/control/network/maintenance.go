package network

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// outOfUse is a maintenance in force, and the network without what it names.
type outOfUse struct {
	settings.Maintenance
	without *te.Network
}

// At returns the network with the maintenances whose windows are open. It is n if those are in force already.
func (n *Network) At(now time.Time) *Network {
	open := slices.DeleteFunc(slices.Clone(n.Settings.Maintenances), func(m settings.Maintenance) bool { return !m.Started(now) || m.Ended(now) })
	same := func(a outOfUse, b settings.Maintenance) bool { return reflect.DeepEqual(a.Maintenance, b) }
	if n.TED == nil || slices.EqualFunc(n.TED.outOfUse, open, same) {
		return n
	}
	t, at := *n.TED, *n
	// Paths must leave, or may return, anywhere. The graph is the same, and so are its cached trees.
	t.follows(n.TED, Change{All: true})
	t.outOfUse = nil
	for _, m := range open {
		t.outOfUse = append(t.outOfUse, outOfUse{Maintenance: m})
	}
	at.TED = t.applyMaintenances()
	return &at
}

// applyMaintenances takes t.outOfUse out of a TED that is not shared yet.
func (t *TED) applyMaintenances() *TED {
	t.outOfUse = slices.Clone(t.outOfUse)
	var outages []topology.Outage
	for i := range t.outOfUse {
		m := &t.outOfUse[i]
		m.without, outages = t.Without(m.Outage), append(outages, m.Outage)
	}
	t.Network = t.Without(outages...)
	return t
}

// Maintenances returns the quoted names of those that a route crosses.
func (t *TED) Maintenances(r te.Route) string {
	var names []string
	for _, m := range t.outOfUse {
		if m.without.UnderMaintenance(r) {
			names = append(names, strconv.Quote(m.Name))
		}
	}
	return strings.Join(names, " and ")
}

// DeparturesPerSecond bounds one router's moves for maintenance. The slowest in force sets it.
func (t *TED) DeparturesPerSecond() (limit int) {
	for i, m := range t.outOfUse {
		if i == 0 || m.MovesPerSecond < limit {
			limit = m.MovesPerSecond
		}
	}
	return max(limit, 1)
}

// After returns the network once a part of it has failed. It must have a TED.
func (n *Network) After(failure topology.Outage) *Network {
	t, after := *n.TED, *n
	t.Network, t.first = t.After(failure), new(int)
	after.TED = t.applyMaintenances()
	return &after
}
