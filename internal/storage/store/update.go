package store

// Update is a PCUpd or PCInitiate whose effect the router has not reported yet.
// It is committed before it is sent. So other instances count its bandwidth,
// and the PCC's next session goes on with its back-off. Times are Unix milliseconds.
type Update struct {
	// PLSPID is 0 for an LSP that is being created.
	PLSPID uint32 `cbor:"1,keyasint,omitempty"`
	// Name tells the LSP from a later one with the same PLSP-ID.
	Name string `cbor:"2,keyasint,omitempty"`
	// Request identifies what was last asked, or is empty if that is no longer wanted.
	Request string `cbor:"3,keyasint,omitempty"`
	Tries   int    `cbor:"4,keyasint,omitempty"`
	RetryAt int64  `cbor:"5,keyasint,omitempty"`
	Refusal string `cbor:"6,keyasint,omitempty"`
	// Promises are the paths that the router may yet take, oldest first.
	Promises []Promise `cbor:"7,keyasint,omitempty"`
	// Overdue means that the router has let a retry interval pass.
	Overdue bool `cbor:"8,keyasint,omitempty"`
}

// Promise is a path that a router was given, and its bandwidth.
type Promise struct {
	// From is the ted.NodeID of the head end, and Route an ERO's subobjects.
	From  uint64 `cbor:"1,keyasint"`
	Route []byte `cbor:"2,keyasint"`
	Bits  uint64 `cbor:"3,keyasint,omitempty"`
	// Until is when the promise lapses. It is 0 while the PCE keeps asking for the path.
	Until int64 `cbor:"4,keyasint,omitempty"`
}

// Reply is a PCRep with bandwidth that no reported LSP has taken up yet.
type Reply struct {
	RequestID uint32 `cbor:"1,keyasint"`
	// PLSPID is the LSP that the path is to replace, and shares its bandwidth with, or 0.
	PLSPID  uint32  `cbor:"2,keyasint,omitempty"`
	Promise Promise `cbor:"3,keyasint"`
}
