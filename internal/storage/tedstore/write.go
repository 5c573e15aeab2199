package tedstore

import (
	"cmp"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// chunkSize is where chunks are cut, before compression.
	chunkSize = 512 << 10
	// minLog is the entries and chunks that a log may have, however small its table.
	minLog = 1024
)

// Txn is operations that happen at once, and only if every key of Expect has that value. Nil is absent.
type Txn struct {
	Expect map[string][]byte
	Ops    []store.Op
}

// Write is transactions to run in order, up to the first that fails. Only the last changes what readers see.
type Write []Txn

// Write returns what gives the table a head and changes its records. nonce must be random.
func (t *Table) Write(head Head, changes []Record, nonce uint64) Write {
	old, headKey := t.Head, t.keys.Head(t.Source)
	if t.Missing {
		old = Head{}
	}
	head.First, head.Next, head.Checksum, head.Entries, head.Nonce = old.First, max(old.Next, 1), old.Checksum, old.Entries, nonce
	size := len(t.Records)
	checkpoint := t.Missing || len(changes) > 0 && (old.Entries > 2*size+minLog || old.Next-old.First > uint64(size/16+minLog))
	if checkpoint {
		records := maps.Clone(t.Records)
		maps.Copy(records, recordsOf(changes))
		changes = make([]Record, 0, len(records))
		for key, value := range records {
			if value != "" {
				changes = append(changes, Record{key, value})
			}
		}
		head.First, head.Checksum, head.Entries = head.Next, 0, 0
	}
	// Neighbouring keys compress well, and equal changes give equal bytes.
	slices.SortFunc(changes, func(a, b Record) int { return cmp.Compare(a.Key, b.Key) })
	var puts []store.Op
	for _, chunk := range encodeChunks(changes) {
		puts = append(puts, store.Op{Key: t.keys.chunk(t.Source, head.Next), Value: chunk})
		head.Next, head.Checksum = head.Next+1, crc32.Update(head.Checksum, crc32.IEEETable, chunk)
	}
	head.Entries += len(changes)

	var w Write
	expect := t.stored
	if len(puts) > 1 {
		// The chunks need several transactions. The first gives the head a nonce of our own,
		// and the others compare it, so that no other writer's chunks get in between.
		old.Nonce = ^nonce
		fence := store.Encode(old)
		w, expect = Write{{map[string][]byte{headKey: expect}, []store.Op{{Key: headKey, Value: fence}}}}, fence
		for ; len(puts) > 1; puts = puts[1:] {
			w = append(w, Txn{map[string][]byte{headKey: fence}, puts[:1]})
		}
	}
	last := Txn{map[string][]byte{headKey: expect}, append(puts, store.Op{Key: headKey, Value: store.Encode(head)})}
	if prefix := t.keys.Chunks(t.Source); checkpoint {
		last.Ops = append(last.Ops,
			store.Op{Key: prefix, End: t.keys.chunk(t.Source, head.First)}, store.Op{Key: t.keys.chunk(t.Source, head.Next), End: store.PrefixEnd(prefix)})
	}
	inUse := t.Source == Declared || head.Has(Live) || head.Has(Stale)
	if (checkpoint || len(changes) > 0) && inUse || !slices.Equal(head.Domains, old.Domains) {
		last.Ops = append(last.Ops, t.keys.newVersion())
	}
	return append(w, last)
}

func (k Keys) newVersion() store.Op { return store.Op{Key: k.Version(), Value: store.Encode(nil)} }

func encodeChunks(records []Record) (chunks [][]byte) {
	for len(records) > 0 {
		var entries []entry
		for size := 0; size < chunkSize && len(records) > 0; records = records[1:] {
			entries = append(entries, entry{Key: []byte(records[0].Key), Value: []byte(records[0].Value)})
			size += len(records[0].Key) + len(records[0].Value) + 8
		}
		chunks = append(chunks, store.Encode(entries))
	}
	return chunks
}

// Revise returns one transaction that replaces the heads of some tables, or with a
// nil head deletes the table. It fails if the head of any table in all has changed.
func (k Keys) Revise(all []*Table, heads map[Source]*Head, nonce uint64) Txn {
	txn := Txn{Expect: map[string][]byte{}, Ops: []store.Op{k.newVersion()}}
	for _, t := range all {
		key, chunks := k.Head(t.Source), k.Chunks(t.Source)
		txn.Expect[key] = t.stored
		if head, ok := heads[t.Source]; ok && head == nil {
			txn.Ops = append(txn.Ops, store.Op{Key: key}, store.Op{Key: chunks, End: store.PrefixEnd(chunks)})
		} else if ok {
			head.Nonce = nonce
			txn.Ops = append(txn.Ops, store.Op{Key: key, Value: store.Encode(head)})
		}
	}
	return txn
}

// Size returns the bytes of the keys and values that the write puts.
func (w Write) Size() (n int) {
	for _, txn := range w {
		for _, op := range txn.Ops {
			n += len(op.Key) + len(op.End) + len(op.Value)
		}
	}
	return n
}
