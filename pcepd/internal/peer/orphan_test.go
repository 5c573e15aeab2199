package peer

import (
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8281 section 6 forbids revoking on an active session. Between sessions the LSP becomes an orphan by itself.
func TestOrphanAfterASkippedSyncIsNoRevocation(t *testing.T) {
	c, _ := intending(t)
	connect := func(version pcep.DBVersion) *conn {
		p := c.dial().send(open("pe1", "UIS", version, srCapability(4, pcep.SetupSR)), keepalive)
		p.take()
		return p
	}
	versioned := func(version pcep.DBVersion, flags pcep.LSPFlags) pcep.Message {
		m := path(9, made, flags, viaP2)
		lsp := pcep.First[*pcep.LSP](m.Objects)
		lsp.TLVs = append(lsp.TLVs, version.TLV())
		return m
	}
	connect(0).report(marker(1)).expect(create).reports(versioned(2, ours)).phase("Installed").drop()
	connect(2).shows("Synced, last Skipped 0 +0 ~0 -0").reports(versioned(3, pcep.LSPCreate)).expect("PCInitiate SRP=1 PLSP=9 D")
}
