package control

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// intents is the records of the LSPs that are wanted on a PCC, or were.
type intents struct {
	// records is by LSP name. named has those names by PLSP-ID.
	records map[string]*store.Intent
	named   map[uint32]string
}

func newIntents(stored []store.Intent) intents {
	in := intents{records: map[string]*store.Intent{}, named: map[uint32]string{}}
	for _, record := range stored {
		// PLSP-IDs may have been assigned anew, so the LSP is found by its name again.
		record.PLSPID = 0
		in.records[record.LSPName] = &record
	}
	return in
}

// add makes a record for each intent of a router that has none, and returns their names.
// Without a node, an intent that is being deleted still finds its router by name.
func (in intents) add(router network.Router) (added []string) {
	node := router.NodeName()
	for _, name := range router.IntentsFrom(cmp.Or(node, router.PeerName())) {
		if spec := router.Intent(name); in.records[name] == nil && (node != "" || spec.Deleting) {
			in.records[name], added = &store.Intent{LSPName: name, Name: spec.Name}, append(added, name)
		}
	}
	return added
}

// bind notes the name that a PLSP-ID has now. It returns the intent that no longer has that LSP, and the one that has.
func (in intents) bind(plspID uint32, name []byte) (lost, owner string) {
	if was, ok := in.named[plspID]; ok && was != string(name) {
		in.records[was].PLSPID, lost = 0, was
		delete(in.named, plspID)
	}
	record := in.records[string(name)]
	if record == nil {
		return lost, ""
	}
	delete(in.named, record.PLSPID)
	record.PLSPID, in.named[plspID] = plspID, record.LSPName
	return lost, record.LSPName
}

func (in intents) remove(name string) {
	delete(in.named, in.records[name].PLSPID)
	delete(in.records, name)
}

func (in intents) names() []string { return slices.Sorted(maps.Keys(in.records)) }

// sorted returns the records that have been decided on, by name.
func (in intents) sorted() (records []store.Intent) {
	for _, name := range in.names() {
		if record := in.records[name]; record.Phase != "" {
			records = append(records, *record)
		}
	}
	return records
}
