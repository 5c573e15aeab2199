package relay

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Database is the relay's copy of one router's LSPs, with the version and the
// history that the router lacks (RFC 8232 section 4.2). It outlives the router's
// sessions, and one Machine at a time uses it.
type Database struct {
	table   lspdb.Table
	version pcep.DBVersion
	// told means that a PCE may hold a version of this history. Until then, no change needs to be remembered.
	told bool
	// changes has every tunnel that changed after horizon, the oldest version that a delta can start from.
	changes     map[uint32]change
	horizon     pcep.DBVersion
	maxRemovals int
}

// change is when a tunnel last changed, and when its outline did. A delta across the latter removes the tunnel first.
type change struct{ changed, reshaped pcep.DBVersion }

// NewDatabase returns an empty database that remembers at least maxRemovals/2 removed tunnels.
//
// Its versions count from a random start, so that they name this history and no
// other relay's (invariant 12). The start is between 2^61 and 2^62. To a router
// that counts from 1 and later connects directly, the stored version is then a
// later one, and the PCE withdraws it instead of asking for a delta from it.
func NewDatabase(random uint64, maxRemovals int) *Database {
	start := pcep.DBVersion(1<<61 | random>>3)
	return &Database{version: start, horizon: start, maxRemovals: maxRemovals}
}

// Version returns the version of the latest change.
func (d *Database) Version() pcep.DBVersion { return d.version }

// Table returns the LSPs, which the caller must not change.
func (d *Database) Table() *lspdb.Table { return &d.table }

func (d *Database) step() {
	if d.version = d.version.Next(); !d.told {
		d.horizon = d.version
	}
}

// record notes that a tunnel, which was before, has changed in the current version.
func (d *Database) record(plspID uint32, before lspdb.Tunnel) {
	if !d.told {
		return
	}
	c := d.changes[plspID]
	if c.changed = d.version; before != nil && !bytes.Equal(outline(before), outline(d.table.Get(plspID))) {
		c.reshaped = d.version
	}
	if d.changes == nil {
		d.changes = map[uint32]change{}
	}
	if d.changes[plspID] = c; len(d.changes) > d.table.Len()+d.maxRemovals {
		d.forgetOlderHalf()
	}
}

// forgetOlderHalf compares versions as numbers: they start too low to wrap.
func (d *Database) forgetOlderHalf() {
	versions := make([]pcep.DBVersion, 0, len(d.changes))
	for _, c := range d.changes {
		versions = append(versions, c.changed)
	}
	slices.Sort(versions)
	d.horizon = max(d.horizon, versions[(len(versions)-1)/2])
	maps.DeleteFunc(d.changes, func(_ uint32, c change) bool { return c.changed <= d.horizon })
}

// outline is what a PCE keeps of a tunnel even when each of its paths is reported again: its name, which
// paths it has, and their associations and bindings (RFC 8697 section 6.3.1, RFC 9604 section 5).
func outline(tunnel lspdb.Tunnel) []byte {
	b := fmt.Appendf(nil, "%q", tunnel.Name())
	for lspID, report := range tunnel.Paths() {
		b = be.AppendUint16(append(b, 0xff), lspID)
		for _, object := range lspdb.Objects(report) {
			if pcep.Class(object[0]) == pcep.ClassAssociation {
				b = append(b, object...)
			} else if is(object, pcep.ClassLSP) {
				tlvs, _ := pcep.ParseTLVs(object[lspTLVsAt:])
				for _, tlv := range tlvs {
					if tlv.Type == pcep.TLVPathBinding {
						b = append(be.AppendUint32(b, uint32(len(tlv.Value))), tlv.Value...)
					}
				}
			}
		}
	}
	return b
}

func same(a, b lspdb.Tunnel) bool { return bytes.Equal(a, b) || a != nil && b != nil && a.Same(b) }

// replace runs commit, which swaps in a router's full sync, and records the difference as one version.
func (d *Database) replace(commit func()) {
	before := map[uint32]lspdb.Tunnel{}
	if d.told {
		for _, plspID := range d.table.PLSPIDs() {
			before[plspID] = d.table.Get(plspID)
		}
	}
	commit()
	if d.step(); !d.told {
		return
	}
	for _, plspID := range d.table.PLSPIDs() {
		if !same(before[plspID], d.table.Get(plspID)) {
			d.record(plspID, before[plspID])
		}
		delete(before, plspID)
	}
	for _, plspID := range slices.Sorted(maps.Keys(before)) {
		d.record(plspID, before[plspID])
	}
}

// reaches reports whether since is a version of this history that a delta can start from (invariant 12).
func (d *Database) reaches(since pcep.DBVersion) bool {
	return d.horizon <= since && since < d.version
}

// changedSince returns the tunnels of a delta, in order.
func (d *Database) changedSince(since pcep.DBVersion) (plspIDs []uint32) {
	for plspID, c := range d.changes {
		if c.changed > since {
			plspIDs = append(plspIDs, plspID)
		}
	}
	slices.Sort(plspIDs)
	return plspIDs
}

// Told reports whether a PCE may hold a version of this database. If not, keeping it saves nothing.
func (d *Database) Told() bool { return d.told }
