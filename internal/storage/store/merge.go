package store

import (
	"maps"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// Merger lets path control read other sites' routers as it reads the cluster's own.
// A router may have several copies: the cluster's, and one from each other PCE. Merger
// takes changes of the range Keys.Merged, picks each router's freshest copy, and returns
// that copy's changes under the cluster's own keys. The result is never stored, and no
// session is opened from it (invariant 14).
//
// It keeps every copy's chunks, compressed, since another copy may become the freshest.
type Merger struct {
	keys      Keys
	routers   map[string]*mergedRouter
	pces      map[string]*PCERecord
	instances map[string]bool
}

// Merged returns a range that has Keys.Shared, the instances, and all that other PCEs have sent.
func (k Keys) Merged() (from, end string) { return string(k) + "chunks/", PrefixEnd(k.SecondHand()) }

type mergedRouter struct {
	// copies is by PCE, and by "" for the cluster's own.
	copies map[string]*routerCopy
	// shown is the copy that readers have, or nil. head and live are what they were told of it.
	shown *routerCopy
	head  *Head
	live  bool
}

type routerCopy struct {
	value []byte
	head  *Head
	// chunks and changed are by the key that the chunk would have as the cluster's own.
	chunks, changed map[string][]byte
	headChanged     bool
	subdelegated    []uint32
	updates         map[uint32]statesync.Update
}

// Subdelegations is one router's LSPs that one site controls for another (draft-ietf-pce-state-sync section 3.5).
type Subdelegations struct {
	// From has those that this cluster computes, and the PCE that has sub-delegated each.
	From map[uint32]string
	// Updates has the paths that Sites.Primary has sent for those that this cluster has sub-delegated to it.
	Updates map[uint32]statesync.Update
}

// NewMerger returns the merger of an empty store.
func NewMerger(keys Keys) *Merger {
	return &Merger{keys: keys, routers: map[string]*mergedRouter{}, pces: map[string]*PCERecord{}, instances: map[string]bool{}}
}

// Apply takes the changes of whole transactions; nil is a deletion. It returns
// the changes to show, and the sub-delegations of the routers that changed.
func (m *Merger) Apply(values map[string][]byte) (shown map[string][]byte, subdelegations map[string]Subdelegations) {
	k, touched, all := m.keys, map[string]bool{}, false
	shown, subdelegations = map[string][]byte{}, map[string]Subdelegations{}
	for key, value := range values {
		switch {
		case strings.HasPrefix(key, k.Instances()):
			all = all || m.instances[key] != (value != nil)
			if m.instances[key] = true; value == nil {
				delete(m.instances, key)
			}
		case strings.HasPrefix(key, k.PCEs()):
			all = m.setPCE(IDOf(key), value) || all
		case strings.HasPrefix(key, k.Control()):
			shown[key] = value
		case strings.HasPrefix(key, k.SecondHand()):
			escaped, rest, _ := strings.Cut(key[len(k.SecondHand()):], "/")
			m.set(unescape(escaped), rest, value, touched)
		default:
			m.set("", strings.TrimPrefix(key, string(k)), value, touched)
		}
	}
	ids := maps.Keys(touched)
	if all {
		ids = maps.Keys(m.routers)
	}
	primary := m.Sites().Primary
	for id := range ids {
		m.show(id, shown)
		subdelegations[id] = m.subdelegations(id, primary)
		r := m.routers[id]
		maps.DeleteFunc(r.copies, func(_ string, c *routerCopy) bool {
			c.changed, c.headChanged = nil, false
			return c.value == nil && len(c.chunks)+len(c.subdelegated)+len(c.updates) == 0
		})
		if len(r.copies) == 0 {
			delete(m.routers, id)
		}
	}
	return shown, subdelegations
}

// setPCE reports whether a record has changed in a way that may change routers' sources.
func (m *Merger) setPCE(id string, value []byte) bool {
	before := m.pces[id]
	record, err := DecodePCERecord(id, value)
	if m.pces[id] = &record; err != nil {
		delete(m.pces, id)
	}
	return before == nil || before.PCEStatus != record.PCEStatus
}

// set takes a key of one source, without that source's prefix.
func (m *Merger) set(via, key string, value []byte, touched map[string]bool) {
	kind, rest, _ := strings.Cut(key, "/")
	if !slices.Contains([]string{"heads", "chunks", subdelegatedKind, updatesKind}, kind) {
		return
	}
	escaped, _, _ := strings.Cut(rest, "/")
	id := unescape(escaped)
	if touched[id] = true; m.routers[id] == nil {
		m.routers[id] = &mergedRouter{copies: map[string]*routerCopy{}}
	}
	c := m.routers[id].copies[via]
	if c == nil {
		c = &routerCopy{chunks: map[string][]byte{}}
		m.routers[id].copies[via] = c
	}
	// What cannot be read counts as absent.
	switch kind {
	case "heads":
		c.value, c.head, c.headChanged = value, nil, true
		if head, err := DecodeHead(id, value); err == nil {
			c.head = &head
		}
	case "chunks":
		if key = string(m.keys) + key; c.changed == nil {
			c.changed = map[string][]byte{}
		}
		if c.changed[key], c.chunks[key] = value, value; value == nil {
			delete(c.chunks, key)
		}
	case subdelegatedKind:
		c.subdelegated, _ = Decode[[]uint32](value)
	case updatesKind:
		c.updates, _ = Decode[map[uint32]statesync.Update](value)
	}
}
