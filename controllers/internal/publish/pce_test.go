package publish

import (
	"fmt"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestPCEPeerSaysWhyItIsNotReady(t *testing.T) {
	before, since, after := time.Unix(1e9, 0), time.Unix(1e9+600, 0), time.Unix(1e9+1200, 0)
	synced := &admin.Sync{Mode: admin.Delta, Time: since}
	for _, c := range []struct {
		pce     admin.PCE
		refused time.Time
		want    string
	}{
		{admin.PCE{Session: admin.Up, Sync: admin.Synced, Since: since}, after, "Up Synced "},
		{admin.PCE{Session: admin.Up, Sync: admin.Syncing, Since: since}, before, "Up Synchronizing its LSPs are not synchronized yet"},
		{admin.PCE{LastError: &admin.PeerError{Message: "connection refused", Time: after}}, time.Time{}, "Down NotConnected connection refused"},
		{admin.PCE{Since: since, LastSync: synced, LastError: &admin.PeerError{Message: "old", Time: before}}, before, "Down SessionDown the session is down"},
		{admin.PCE{Since: since, LastSync: synced}, after, "Down Refused wrong certificate"},
	} {
		c.pce.ID, c.pce.Name = "as64500-west", "west"
		instances := []admin.Instance{{Refusals: []admin.Refusal{{ID: "pe1"}, {ID: c.pce.ID, Reason: "wrong certificate", Time: c.refused}}}}
		status, ready := describePCE(indexPCEs([]admin.PCE{c.pce}, instances)["west"])
		if got := fmt.Sprint(status.Session, " ", ready.Reason, " ", ready.Message); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		if left := instances[0].Refusals; len(left) != 1 || left[0].ID != "pe1" {
			t.Errorf("the refusals left for routers are %v", left)
		}
	}
}
