package database

import (
	"fmt"
	"reflect"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// Graph returns nil if the TED has not changed since the last call. Otherwise it
// returns a function that indexes the new TED, or returns nil if there is none.
// That takes time, and does not touch the Database.
func (d *Database) Graph() func() *ted.Graph {
	if d.config == nil {
		return nil
	}
	if d.declaredDirty {
		d.declaredDirty = false
		d.readDeclared()
	}
	if !d.dirty {
		return nil
	}
	d.dirty = false
	learned, lost := false, false
	for _, t := range d.tables {
		learned = learned || t.Head.Has(tedstore.Live) || t.Head.Has(tedstore.Stale)
		lost = lost || t.Head.Has(tedstore.Dropped) || t.Err != nil
	}
	version, declared := d.version, d.topology
	if learned {
		if nodes, links := d.builder.Build(); len(nodes) > 0 {
			return func() *ted.Graph { return ted.NewGraph(version, nodes, links) }
		}
	}
	// Invariant 9: falling back from a learned topology to the declared one would move LSPs onto links that may be down.
	if learned || lost || declared == nil {
		return func() *ted.Graph { return nil }
	}
	return func() *ted.Graph {
		g, _ := ted.Declared(declared) // readDeclared has validated it
		g.Version = version
		return g
	}
}

// readDeclared takes the declared topology from where the configuration says that it is.
func (d *Database) readDeclared() {
	// The configuration and the TED have a watch each, so the table may not have arrived yet, or etcd may have lost it.
	declared, err := d.config.Topology, error(nil)
	if d.config.TopologyApart && !d.declared.Missing {
		declared, err = d.declared.Topology()
	} else if d.config.TopologyApart && declared == nil {
		declared = d.topology
	}
	if err == nil && reflect.DeepEqual(declared, d.topology) {
		d.err = nil
		return
	}
	if err == nil && declared != nil {
		_, err = ted.Declared(declared)
	}
	if d.err = nil; err != nil {
		d.err = fmt.Errorf("the declared topology: %w", err)
		return
	}
	d.topology, d.dirty = declared, true
	d.builder.Declare(declared)
}
