package lspstate

import (
	"math"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// These functions look at the stored bytes and allocate nothing, so that a caller
// with a million LSPs need Read only those that matter to it.

// Delegated reports whether the newest path has the D flag.
func Delegated(t lspdb.Tunnel) bool { return flagsOf(t.Newest()).Has(pcep.LSPDelegate) }

// Initiated reports whether any path has the C flag.
func Initiated(t lspdb.Tunnel) bool {
	for _, report := range t.Paths() {
		if flagsOf(report).Has(pcep.LSPCreate) {
			return true
		}
	}
	return false
}

func flagsOf(report []byte) pcep.LSPFlags {
	for class, object := range lspdb.Objects(report) {
		if class == pcep.ClassLSP && len(object) >= 8 && object[1]>>4 == 1 {
			return pcep.LSPFlags(object[7])
		}
	}
	return 0
}

// Reserves reports whether any path may take bandwidth.
func Reserves(t lspdb.Tunnel) bool {
	return anyObject(t, pcep.ClassBandwidth, func(body []byte) bool {
		return len(body) == 4 && math.Float32frombits(be.Uint32(body)) > 0
	})
}

// Associated reports whether any path is in a protection or disjoint association.
func Associated(t lspdb.Tunnel) bool {
	return anyObject(t, pcep.ClassAssociation, func(body []byte) bool {
		if len(body) < 6 || be.Uint16(body[2:])&associationRemoval != 0 {
			return false
		}
		kind := be.Uint16(body[4:])
		return kind == AssociationProtection || kind == AssociationDisjoint
	})
}

func anyObject(t lspdb.Tunnel, want pcep.Class, matches func(body []byte) bool) bool {
	for _, report := range t.Paths() {
		for class, object := range lspdb.Objects(report) {
			if class == want && matches(object[4:]) {
				return true
			}
		}
	}
	return false
}
