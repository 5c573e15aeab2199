package peer

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// testdata/release-2949df2.etcd is all that pcepd of that release stored for six
// emulated routers with labels, six intents of every kind, and delegated LSPs that
// it had placed on a network with equal-cost routes and full links. The .opens
// file has the Open that each router sent next. Never change either.

func hexByKey(t *testing.T, file string) map[string][]byte {
	t.Helper()
	text, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	values := map[string][]byte{}
	for line := range strings.Lines(string(text)) {
		key, value, _ := strings.Cut(line, " ")
		values[key] = pceptest.Hex(value)
	}
	return values
}

// upgraded returns a cluster that has just started on the release's store.
func upgraded(t *testing.T) *cluster {
	t.Helper()
	c := newCluster(t)
	maps.Copy(c.etcd, hexByKey(t, "release-2949df2.etcd"))
	cfg, err := store.Decode[settings.Config](c.etcd[keys.Config()])
	if err != nil {
		t.Fatal(err)
	}
	c.cfg, cfg.Keepalive = &cfg, 0
	c.commit(&store.Txn{})
	return c
}

// inventory lists each router's LSPs, intents and labels.
func (c *cluster) inventory(ids []string) string {
	var text strings.Builder
	for _, id := range ids {
		snapshot := c.etcd.Load(keys, id)
		plan, _ := store.Decode[store.Plan](snapshot.Plan)
		labels, err := store.Decode[labelsync.DB](snapshot.Labels)
		if snapshot.Err != nil || err != nil {
			c.t.Fatal(snapshot.Err, err)
		}
		fmt.Fprintf(&text, "%s at version %d, with %d labels at version %x\n", id, snapshot.Head.Version, len(labels.Entries), uint64(labels.Version))
		for _, l := range c.lsps(id) {
			fmt.Fprintf(&text, "  LSP %s: %s to %s on %v, %g bit/s\n", l.Name, l.SetupType, l.Destination, l.Hops, l.Bandwidth)
		}
		for _, i := range plan.Intents {
			fmt.Fprintf(&text, "  intent %s: %s as PLSP-ID %d on %v\n", i.Name, i.Phase, i.PLSPID, i.Wanted)
		}
	}
	return text.String()
}

// fullSync returns what a router reports when it has exactly the stored LSPs.
func (c *cluster) fullSync(id string) (reports []pcep.Message) {
	snapshot := c.etcd.Load(keys, id)
	for _, plspID := range snapshot.Table.PLSPIDs() {
		for _, report := range snapshot.Table.Get(plspID).Paths() {
			objects, _ := pcep.DecodeObjects(report)
			lsp := pcep.First[*pcep.LSP](objects)
			lsp.Flags |= pcep.LSPSync
			lsp.TLVs = append(pcep.TLVs{snapshot.Head.Version.TLV()}, lsp.TLVs...)
			reports = append(reports, pcep.Message{Type: pcep.MsgPCRpt, Objects: objects})
		}
	}
	return append(reports, pceptest.PCRpt(marker(snapshot.Head.Version)))
}

func TestUpgradeAloneMovesNoLSP(t *testing.T) {
	opens := hexByKey(t, "release-2949df2.opens")
	ids := slices.Sorted(maps.Keys(opens))
	for _, mode := range []string{"Skipped", "Full"} {
		t.Run(mode, func(t *testing.T) {
			c := upgraded(t)
			pceptest.Transcript(t, "testdata/release-2949df2.txt", c.inventory(ids))
			var sessions []*conn
			for _, id := range ids {
				theirs := pceptest.Messages(opens[id])[0]
				open, reports := pcep.First[*pcep.Open](theirs.Objects), c.fullSync(id)
				if open.Keepalive = 0; mode == "Full" {
					open.TLVs[0] = pceptest.Flags("USI").TLV()
					open.TLVs = slices.DeleteFunc(open.TLVs, func(tlv pcep.TLV) bool { return tlv.Type == pcep.TLVDBVersion })
				} else {
					reports = nil
				}
				p := c.dial().send(theirs, keepalive)
				p.received = p.received[len(pceptest.Bytes(pceptest.Messages(p.received)[:2]...)):] // our Open and Keepalive
				sessions = append(sessions, p.reports(reports...))
			}
			for range 20 {
				for _, p := range sessions {
					p.wait(5 * time.Second).expect()
				}
			}
			for _, id := range ids {
				if head := c.etcd.Load(keys, id).Head; !head.Up || head.Instance != "a" || head.LastSync.Mode.String() != mode {
					t.Errorf("%s has the head %+v", id, head)
				}
			}
			pceptest.Transcript(t, "testdata/release-2949df2.txt", c.inventory(ids))

			// The release's LSPs still take their bandwidth: 1G is free through r2, 1.5G through r3, and 1G through r5.
			sessions[0].reports(pcreq(1, pcep.SetupRSVP, 4, bandwidth(1.6e9))).expect("PCRep RP=1 NO-PATH BW=1.6e+09").
				reports(pcreq(2, pcep.SetupRSVP, 4, bandwidth(1.5e9))).expect("PCRep RP=2 [192.0.2.3 192.0.2.4] BW=1.5e+09")
		})
	}
}
