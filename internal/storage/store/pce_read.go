package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// PCEState is all that is stored for another PCE, and the writer of whoever has claimed it.
type PCEState struct {
	Index  *statesync.Index
	Copy   *statesync.Copy
	Writer *PCEWriter
	// Damage, if not nil, says why a direction starts over with a full sync.
	Damage error
}

// ReadPCE decodes and verifies what is stored for another PCE. value is the record that the
// caller's claim wrote, and values the keys under Sent and Via. After an error the caller must write none of them.
func (k Keys) ReadPCE(id string, value []byte, values map[string][]byte, layout Layout) (*PCEState, error) {
	record, err := DecodePCERecord(id, value)
	if err != nil {
		return nil, err
	}
	w := &PCEWriter{keys: k, layout: layout, record: record, value: value, routers: map[string]storedRouter{}, subdelegations: map[string][]byte{}}
	s := &PCEState{Writer: w, Copy: &statesync.Copy{
		Routers: map[string]*statesync.Router{}, Unsaved: map[string]bool{}, Version: record.Received, Ahead: record.Ahead,
		Updates: map[string]map[uint32]statesync.Update{},
	}}
	orphans := maps.Clone(values)

	if s.Index, err = k.readIndex(&record, values); err != nil {
		s.Index, s.Damage = &statesync.Index{}, fmt.Errorf("the index of what was sent: %w", err)
		w.record.Sent = SentIndex{}
	}
	for sequence := w.record.Sent.First; sequence < w.record.Sent.Next; sequence++ {
		delete(orphans, k.Sent(id)+hex(sequence))
	}

	via := k.Via(id)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !strings.HasPrefix(key, via.Heads()) {
			continue
		}
		snapshot := via.Read(IDOf(key), Raw{Head: values[key], Chunks: values})
		head := snapshot.Head
		if snapshot.Err != nil {
			s.Copy.Withdraw()
			if s.Damage == nil || errors.Is(snapshot.Err, ErrNewerFormat) {
				s.Damage = fmt.Errorf("router %s: %w", head.ID, snapshot.Err)
			}
			continue
		}
		w.routers[head.ID] = storedRouter{head, snapshot.Table}
		s.Copy.Routers[head.ID] = &statesync.Router{Table: snapshot.Table, Status: head.Reported()}
		delete(orphans, key)
		// A commit may have been cut short between the head and this key.
		listed := via.ofRouter(subdelegatedKind, head.ID)
		if s.Copy.Unsaved[head.ID] = true; values[listed] != nil {
			w.subdelegations[listed] = values[listed]
			delete(orphans, listed)
		}
		for sequence := head.First; sequence < head.Next; sequence++ {
			delete(orphans, via.chunk(head.ID, sequence))
		}
	}
	// Only the record's count of routers shows that a head is missing.
	if record.Received != 0 && record.Ahead == 0 && len(w.routers) != record.Routers && s.Damage == nil {
		s.Copy.Withdraw()
		s.Damage = damaged("%d of %d routers are there", len(w.routers), record.Routers)
	}
	if errors.Is(s.Damage, ErrNewerFormat) {
		return nil, s.Damage
	}
	w.orphans = slices.Sorted(maps.Keys(orphans))
	return s, nil
}
