package peer

import (
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Whatever a router sends, what we send decodes, what we store reads back, and no timer spins.
func FuzzSession(f *testing.F) {
	tlvs := append(labelWire.TLVs(labelsync.Advert{Capable: true, Flags: allLabelFlags}), srCapability(4, pcep.SetupRSVP, pcep.SetupSR))
	opening := pceptest.Bytes(open("pe1", "UIT", 0, tlvs...), keepalive, pceptest.PCRpt(marker(0)))
	f.Add(opening, pceptest.Bytes(path(9, made, ours, viaP2), path(1, "a", pcep.LSPDelegate, []uint32{3, 4}, bandwidth(8), &pcep.LSPA{})))
	f.Add(opening, pceptest.Bytes(pceptest.PCErr(pcep.ErrCannotSync, 7), pcreq(1, pcep.SetupSR, 4, bandwidth(8),
		&pcep.Metric{Type: pcep.MetricTE, Bound: true, Value: 55}, &pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.SRLGHop(1)}}})))
	f.Add(pceptest.Bytes(open("pe1", "USDF", 42), keepalive), pceptest.Bytes(pceptest.PCRpt(lsp(1, sync, 43, 1), marker(43))))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		c, _ := intending(t)
		c.cfg.Policy.LabelSync = settings.LabelsDelta
		p := c.dial().write(first).wait(time.Second).write(second).wait(40 * time.Second).drop()
		p.take()
		if stored := c.etcd.Load(keys, p.m.ID()); stored.Err != nil || stored.Head.Up || !p.m.Finished() {
			t.Fatalf("stored %+v (%v); finished: %v", stored.Head, stored.Err, p.m.Finished())
		}
		c.lsps(p.m.ID())
	})
}
