package store

import (
	"net/netip"

	"github.com/fxamacker/cbor/v2"
)

// Plan is what a PCC's owner tells the other instances and the operator. It is
// written with the head, so it is fenced like it, and goes when the PCC is forgotten.
//
// The field numbers are stored. Add fields; never renumber or reuse one.
type Plan struct {
	// Node is the PCC's name in the topology.
	Node string `cbor:"1,keyasint,omitempty"`
	// Load is the bit/s that the PCC's LSPs have or are promised, by ted.LinkID. The
	// first release needs it, and it is written only while instances of that one run.
	Load    map[uint64]uint64 `cbor:"2,keyasint,omitempty"`
	Intents []Intent          `cbor:"3,keyasint,omitempty"`
	// Labels is what the PCC has been sent for PCECC paths, by PCECCPath.Serial.
	Labels map[uint64]HopLabels `cbor:"4,keyasint,omitempty"`

	// Updates and Replies have the bandwidth that is promised beyond what the router reports.
	Updates []Update `cbor:"5,keyasint,omitempty"`
	Replies []Reply  `cbor:"6,keyasint,omitempty"`
	// LoadIsCopy means that Load is only the sum of those and the stored reports, so readers need not count it.
	LoadIsCopy bool `cbor:"7,keyasint,omitempty"`
	// Reasons says why each delegated LSP is on its path. DecodeReasons reads it.
	Reasons cbor.RawMessage `cbor:"8,keyasint,omitempty"`
}

// Intent is an LSP that the cluster makes on the PCC.
type Intent struct {
	LSPName    string `cbor:"1,keyasint"`
	Name       string `cbor:"2,keyasint"`
	Generation int64  `cbor:"3,keyasint,omitempty"`
	// Ours means that the cluster has initiated the LSP. It is committed before the PCInitiate
	// is sent. Only such an LSP is deleted when its intent is gone.
	Ours bool `cbor:"4,keyasint,omitempty"`
	// Bandwidth is what the router was last seen to accept.
	Bandwidth uint64 `cbor:"5,keyasint,omitempty"`

	Phase    string   `cbor:"6,keyasint,omitempty"`
	Message  string   `cbor:"7,keyasint,omitempty"`
	PLSPID   uint32   `cbor:"8,keyasint,omitempty"`
	State    string   `cbor:"9,keyasint,omitempty"`
	Nodes    []string `cbor:"10,keyasint,omitempty"`
	Wanted   []string `cbor:"11,keyasint,omitempty"`
	Reported []string `cbor:"12,keyasint,omitempty"`

	// PCECCPaths has two during make-before-break.
	PCECCPaths []PCECCPath `cbor:"13,keyasint,omitempty"`
	Reasons    Reasons     `cbor:"14,keyasint,omitzero"`
}

// PCECCPath is one path of a PCECC LSP. Each of its routers' owners makes that router's labels.
type PCECCPath struct {
	// Serial is a hash of the LSP and the path.
	Serial   uint64     `cbor:"1,keyasint"`
	Sender   netip.Addr `cbor:"2,keyasint"`
	Endpoint netip.Addr `cbor:"3,keyasint"`
	PLSPID   uint32     `cbor:"4,keyasint"`
	LSPID    uint16     `cbor:"5,keyasint"`
	Nodes    []string   `cbor:"6,keyasint"`
	// NextHops leads from each node but the last to the next.
	NextHops []netip.Addr `cbor:"7,keyasint"`
	// UsedAs is the LSP-ID that the head end reports for it, if that is not LSPID.
	UsedAs *uint16 `cbor:"8,keyasint,omitempty"`
}

// HopLabels is one router's labels for a PCECC path.
type HopLabels struct {
	In  uint32 `cbor:"1,keyasint,omitempty"`
	Out uint32 `cbor:"2,keyasint,omitempty"`
}

// MaxControlWrite bounds a control write's plan and labels together.
const MaxControlWrite = MaxValue

// ControlWrite is what path control adds to a commit. It is written in one transaction with the head.
type ControlWrite struct {
	// Plan and Labels are nil if unchanged. An empty Plan deletes it.
	Plan, Labels []byte
	// Books means that the plan reserves more bandwidth. It is then written only if the
	// booking key still has the value Seen, which means that no other instance has booked since.
	Books bool
	Seen  []byte
}

// Empty reports whether there is nothing to write.
func (r ControlWrite) Empty() bool { return r.Plan == nil && r.Labels == nil && !r.Books }

func (k Keys) controlOps(next *Head, r ControlWrite) []Op {
	var ops []Op
	if len(r.Plan) > 0 {
		ops = append(ops, Op{Key: k.Plan(next.ID), Value: r.Plan})
	} else if r.Plan != nil {
		ops = append(ops, Op{Key: k.Plan(next.ID)})
	}
	if r.Labels != nil {
		ops = append(ops, Op{Key: k.Labels(next.ID), Value: r.Labels})
	}
	if r.Books {
		ops = append(ops, Op{Key: k.Booking(), Value: Encode([]uint64{next.Claim, next.Writes})})
	}
	return ops
}
