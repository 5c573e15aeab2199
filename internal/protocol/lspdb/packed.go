package lspdb

import "fmt"

// Packed is a table's tunnels in their stored form, which is compressed to about a quarter.
type Packed struct {
	// Len and Bytes are those of the table.
	Len, Bytes int
	// Unpack calls set for each tunnel. A later call for the same PLSP-ID replaces it, or with nil removes it.
	Unpack func(set func(plspID uint32, tunnel Tunnel)) error
}

// Pack frees the table's tunnels, which p must equal. The next use of any tunnel
// unpacks all of them, so a packed table is not safe for concurrent reads.
func (t *Table) Pack(p Packed) { t.tunnels, t.packed = Arena{}, &p }

// IsPacked reports whether the table has not been unpacked since Pack.
func (t *Table) IsPacked() bool { return t.packed != nil }

// Err is not nil once unpacking has failed. The table has then lost its tunnels, and no version describes it.
func (t *Table) Err() error { return t.err }

func (t *Table) unpacked() *Arena {
	if t.packed != nil {
		t.unpack()
	}
	return &t.tunnels
}

func (t *Table) unpack() {
	p := t.packed
	t.packed = nil
	err := p.Unpack(t.Restore)
	if err == nil && t.size() != (size{p.Len, p.Bytes}) {
		err = fmt.Errorf("there are %d LSPs of %d bytes, and not %d of %d", t.Len(), t.Bytes(), p.Len, p.Bytes)
	}
	if err != nil {
		*t = Table{err: err, Unsaved: Changes{all: true}, Unread: Changes{all: true}}
	}
}
