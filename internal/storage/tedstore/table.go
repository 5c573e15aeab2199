package tedstore

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"net/url"
	"strings"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Record is a key of a table and its value. In a change, an empty Value deletes the key.
type Record struct{ Key, Value string }

// entry is a Record in a chunk. CBOR's text strings cannot hold arbitrary bytes.
type entry struct {
	_          struct{} `cbor:",toarray"`
	Key, Value []byte
}

// Table is a reader's copy of one source's records.
type Table struct {
	Source Source
	// Head and Records are the last that could be read whole.
	Head    Head
	Records map[string]string
	// Missing means that etcd does not have them: it lost them, or Err says what it has instead.
	Missing bool
	Err     error

	keys Keys
	// stored and chunks are what etcd has now.
	stored []byte
	chunks map[string][]byte
}

// NewTable returns the table of a source that etcd has nothing of.
func (k Keys) NewTable(s Source) *Table {
	return &Table{Source: s, Records: map[string]string{}, Missing: true, keys: k, chunks: map[string][]byte{}}
}

// SourceOf returns the table that a key belongs to.
func (k Keys) SourceOf(key string) (Source, bool) {
	parts := strings.Split(strings.TrimPrefix(key, string(k)), "/")
	if len(parts) < 2 || parts[0] != "heads" && parts[0] != "chunks" {
		return "", false
	}
	name, err := url.PathUnescape(parts[1])
	return Source(name), err == nil
}

// Set notes the value of one of the table's keys in etcd, or with nil its deletion. Refresh reads it.
func (t *Table) Set(key string, value []byte) {
	switch {
	case key == t.keys.Head(t.Source):
		t.stored = value
	case value == nil:
		delete(t.chunks, key)
	default:
		t.chunks[key] = value
	}
}

// Reset forgets what etcd had, before all its keys are Set again.
func (t *Table) Reset() { t.stored, t.chunks = nil, map[string][]byte{} }

// Stored reports whether etcd has a head for the table, even an unreadable one.
func (t *Table) Stored() bool { return t.stored != nil }

// Writable is false for a table of a later release, which must be left alone.
func (t *Table) Writable() bool { return !errors.Is(t.Err, store.ErrNewerFormat) }

// Refresh brings Head and Records up to what has been Set, whole transactions at a time.
// It calls changed, unless that is nil, after each change to a record; "" is no value.
func (t *Table) Refresh(changed func(key, old, now string)) {
	wasMissing := t.Missing
	t.Missing, t.Err = true, nil
	head, err := t.storedHead()
	if err == nil && head.Next == 0 {
		return
	}
	var changes []Record
	if err == nil {
		changes, err = t.changesTo(head, !wasMissing)
	}
	if err != nil {
		t.Err = fmt.Errorf("the stored topology of %s: %w", t.Source, err)
		return
	}
	t.Head, t.Missing = head, false
	for _, r := range changes {
		old := t.Records[r.Key]
		if r.Value == "" {
			delete(t.Records, r.Key)
		} else if r.Value != old {
			t.Records[r.Key] = r.Value
		}
		if changed != nil && r.Value != old {
			changed(r.Key, old, r.Value)
		}
	}
}

func (t *Table) storedHead() (Head, error) {
	if t.stored == nil {
		return Head{}, nil
	}
	return store.Decode[Head](t.stored)
}

// Holds reports whether etcd has, undamaged, the declared topology with a digest. It decodes no chunk.
func (t *Table) Holds(digest []byte) bool {
	head, err := t.storedHead()
	return err == nil && bytes.Equal(head.Digest, digest) && t.chunksMatch(0, head.First, head)
}

// chunksMatch reports whether the head's chunks from number from on are all there, and
// whether sum, the checksum of those before, becomes the head's with them.
func (t *Table) chunksMatch(sum uint32, from uint64, head Head) bool {
	for n := from; n < head.Next; n++ {
		chunk, ok := t.chunks[t.keys.chunk(t.Source, n)]
		if !ok {
			return false
		}
		sum = crc32.Update(sum, crc32.IEEETable, chunk)
	}
	return sum == head.Checksum
}

// changesTo returns what turns Records into those of a head: the new part of the log if it can.
func (t *Table) changesTo(head Head, follows bool) ([]Record, error) {
	if follows && head.First == t.Head.First && head.Next >= t.Head.Next && t.chunksMatch(t.Head.Checksum, t.Head.Next, head) {
		return t.read(t.Head.Next, head.Next)
	}
	if !t.chunksMatch(0, head.First, head) {
		return nil, fmt.Errorf("%w: a chunk is missing or has the wrong checksum", store.ErrDamaged)
	}
	changes, err := t.read(head.First, head.Next)
	if len(t.Records) == 0 {
		return changes, err
	}
	return t.diff(recordsOf(changes)), err
}

func (t *Table) read(from, to uint64) (records []Record, err error) {
	for n := from; n < to; n++ {
		entries, err := store.Decode[[]entry](t.chunks[t.keys.chunk(t.Source, n)])
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			records = append(records, Record{string(e.Key), string(e.Value)})
		}
	}
	return records, nil
}

func recordsOf(changes []Record) map[string]string {
	records := make(map[string]string, len(changes))
	for _, r := range changes {
		records[r.Key] = r.Value
	}
	return records
}

// diff returns the changes that turn Records into wanted.
func (t *Table) diff(wanted map[string]string) (changes []Record) {
	for key := range t.Records {
		if _, ok := wanted[key]; !ok {
			changes = append(changes, Record{Key: key})
		}
	}
	for key, value := range wanted {
		if t.Records[key] != value {
			changes = append(changes, Record{key, value})
		}
	}
	return changes
}
