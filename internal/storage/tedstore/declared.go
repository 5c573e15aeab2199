package tedstore

import (
	"crypto/sha256"
	"fmt"

	"github.com/fxamacker/cbor/v2"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// MaxDeclaredBytes bounds the declared topology's records, before compression.
const MaxDeclaredBytes = 256 << 20

// firstKey is the record that every declared topology begins with, even an empty one.
const firstKey = "topology"

// declaredRecord is a node or a link. Each names the next, which keeps the order
// that the user wrote while an insertion changes only two records.
type declaredRecord struct {
	Next string         `cbor:"1,keyasint,omitempty"`
	Node *topology.Node `cbor:"2,keyasint,omitempty"`
	Link *topology.Link `cbor:"3,keyasint,omitempty"`
}

// Declaration is a declared topology as records.
type Declaration struct {
	records map[string]string
	// Digest differs between any two topologies, and Size is the records' bytes.
	Digest []byte
	Size   int
}

// Declare encodes a valid topology, or nil for none.
func Declare(t *topology.Topology) *Declaration {
	d, hash := &Declaration{records: map[string]string{}}, sha256.New()
	key, record := firstKey, declaredRecord{}
	add := func(nextKey string, next declaredRecord) {
		record.Next = nextKey
		value, err := cbor.Marshal(record)
		if err != nil {
			panic(err) // records are plain data
		}
		_, _ = hash.Write(value)
		d.records[key], d.Size = string(value), d.Size+len(key)+len(value)
		key, record = nextKey, next
	}
	if t != nil {
		for i := range t.Nodes {
			add("node "+t.Nodes[i].Name, declaredRecord{Node: &t.Nodes[i]})
		}
		parallel := map[[2]string]int{}
		for i := range t.Links {
			ends := [2]string{t.Links[i].A, t.Links[i].B}
			add(fmt.Sprintf("link %q %q %d", ends[0], ends[1], parallel[ends]), declaredRecord{Link: &t.Links[i]})
			parallel[ends]++
		}
		add("", declaredRecord{})
	}
	d.Digest = hash.Sum(nil)
	return d
}

// WriteDeclared returns what makes the table hold a declaration.
func (t *Table) WriteDeclared(d *Declaration, nonce uint64) Write {
	return t.Write(Head{Digest: d.Digest}, t.diff(d.records), nonce)
}

// Topology decodes the declared table. It returns nil if no topology is declared.
func (t *Table) Topology() (*topology.Topology, error) {
	if len(t.Records) == 0 {
		return nil, nil
	}
	declared := &topology.Topology{Nodes: []topology.Node{}, Links: []topology.Link{}}
	for key, seen := firstKey, 0; key != ""; seen++ {
		var record declaredRecord
		if err := cbor.Unmarshal([]byte(t.Records[key]), &record); err != nil || seen == len(t.Records) {
			return nil, fmt.Errorf("%w: record %q of the declared topology", store.ErrDamaged, key)
		}
		if record.Node != nil {
			declared.Nodes = append(declared.Nodes, *record.Node)
		}
		if record.Link != nil {
			declared.Links = append(declared.Links, *record.Link)
		}
		key = record.Next
	}
	return declared, nil
}
