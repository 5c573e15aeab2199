package store

import (
	"hash/crc32"
	"iter"

	"github.com/fxamacker/cbor/v2"
)

// These keep the reasons of one PCC well within a plan. Beyond maxMessageBytes
// only the one-word reasons are kept, and beyond MaxReasons nothing.
const (
	MaxReasons      = 100_000
	maxMessageBytes = 256 << 10
)

// Explanation is an admin.Reason, and a sentence with the particulars.
type Explanation struct {
	Reason  string `cbor:"1,keyasint,omitempty"`
	Message string `cbor:"2,keyasint,omitempty"`
}

// Reasons is why an LSP is where it is, and why it was last moved.
type Reasons struct {
	// State is an admin.ControlState.
	State    string      `cbor:"1,keyasint,omitempty"`
	Now      Explanation `cbor:"2,keyasint,omitzero"`
	LastMove Explanation `cbor:"3,keyasint,omitzero"`
	// MovedAt is in Unix seconds.
	MovedAt int64 `cbor:"4,keyasint,omitempty"`
}

// LSPReasons is the reasons of a delegated LSP. NameSum tells it from a later one with the same PLSP-ID.
type LSPReasons struct {
	Reasons
	NameSum uint16
}

// NameSum returns LSPReasons.NameSum for a symbolic name.
func NameSum(name []byte) uint16 { return uint16(crc32.Checksum(name, castagnoli)) }

// reasonTable has each text once, since most LSPs of a PCC share theirs.
type reasonTable struct {
	Texts []string `cbor:"1,keyasint"`
	// Rows has reasonColumns numbers for each LSP: the step from the last
	// PLSP-ID, five indices into Texts, MovedAt and NameSum.
	Rows []int64 `cbor:"2,keyasint"`
}

const reasonColumns = 8

// EncodeReasons returns the value of Plan.Reasons, from at most n LSPs by rising PLSP-ID. It is nil for none.
func EncodeReasons(n int, lsps iter.Seq2[uint32, LSPReasons]) cbor.RawMessage {
	table, places, size := reasonTable{Texts: []string{""}}, map[string]int64{"": 0}, 0
	place := func(text string, optional bool) int64 {
		i, ok := places[text]
		if !ok && (!optional || size+len(text) <= maxMessageBytes) {
			i, size = int64(len(table.Texts)), size+len(text)
			places[text], table.Texts = i, append(table.Texts, text)
		}
		return i
	}
	var last uint32
	var previous Reasons
	var texts [5]int64
	for plspID, r := range lsps {
		if len(table.Rows) == MaxReasons*reasonColumns {
			break
		}
		if table.Rows == nil {
			table.Rows = make([]int64, 0, min(n, MaxReasons)*reasonColumns)
		}
		if r.Reasons != previous {
			texts = [...]int64{place(r.State, false), place(r.Now.Reason, false), place(r.Now.Message, true), place(r.LastMove.Reason, false), place(r.LastMove.Message, true)}
		}
		table.Rows = append(table.Rows, int64(plspID-last), texts[0], texts[1], texts[2], texts[3], texts[4], r.MovedAt, int64(r.NameSum))
		last, previous = plspID, r.Reasons
	}
	if len(table.Rows) == 0 {
		return nil
	}
	value, err := encoding.Marshal(table)
	if err != nil {
		panic(err)
	}
	return value
}

// DecodeReasons reads Plan.Reasons, by PLSP-ID. What cannot be read is left out.
func DecodeReasons(value cbor.RawMessage) map[uint32]LSPReasons {
	var table reasonTable
	if decoding.Unmarshal(value, &table) != nil {
		return nil
	}
	text := func(i int64) string {
		if i < 0 || i >= int64(len(table.Texts)) {
			return ""
		}
		return table.Texts[i]
	}
	lsps := make(map[uint32]LSPReasons, len(table.Rows)/reasonColumns)
	var plspID uint32
	for row := table.Rows; len(row) >= reasonColumns; row = row[reasonColumns:] {
		plspID += uint32(row[0])
		lsps[plspID] = LSPReasons{Reasons{text(row[1]), Explanation{text(row[2]), text(row[3])}, Explanation{text(row[4]), text(row[5])}, row[6]}, uint16(row[7])}
	}
	return lsps
}
