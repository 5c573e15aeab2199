// Package statesync is LSP state synchronization between two PCEs, after
// draft-litkowski-pce-state-sync-06, with RFC 8232 in both directions. Each PCE
// is a Sender for the routers that it serves, and a Receiver for the other's.
// It does no I/O and has no clock.
package statesync

import (
	"cmp"
	"encoding/binary"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var be = binary.BigEndian

// CodePoints numbers what the draft leaves unassigned. Both PCEs must agree. A
// field that is zero has its default, from the experimental ranges of RFC 8356
// and RFC 9756. The JSON names are stored.
type CodePoints struct {
	// CapabilityTLV stands for the draft's P flag, since no flag is set aside for experiments.
	CapabilityTLV pcep.TLVType `json:"capabilityTLV,omitempty"`
	// OriginalVersionTLV is ORIGINAL-LSP-DB-VERSION (section 3.3).
	OriginalVersionTLV pcep.TLVType `json:"originalVersionTLV,omitempty"`
	// RouterMessage carries a RouterStatus, in a RouterTLV.
	RouterMessage pcep.MessageType `json:"routerMessage,omitempty"`
	RouterTLV     pcep.TLVType     `json:"routerTLV,omitempty"`
	// ErrorType, with the value 1, says that a message names no owner (section 3.2).
	ErrorType uint8 `json:"errorType,omitempty"`
}

// WithDefaults returns c with no field zero.
func (c CodePoints) WithDefaults() CodePoints {
	return CodePoints{
		CapabilityTLV: cmp.Or(c.CapabilityTLV, 65524), OriginalVersionTLV: cmp.Or(c.OriginalVersionTLV, 65525),
		RouterMessage: cmp.Or(c.RouterMessage, 253), RouterTLV: cmp.Or(c.RouterTLV, 65526), ErrorType: cmp.Or(c.ErrorType, 253),
	}
}

func (c CodePoints) ownerMissing(t pcep.MessageType) *pcep.Error {
	return pcep.Errorf(pcep.ErrorCode(c.ErrorType)<<8|1, "%v without the SPEAKER-ENTITY-ID of the router that it is about", t)
}
