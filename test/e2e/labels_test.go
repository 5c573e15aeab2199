//go:build e2e

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// line is a topology of the nodes pcc1 to pccN, of which the first four are linked in a row.
func line(n int) string {
	var nodes []string
	for i := 1; i <= n; i++ {
		nodes = append(nodes, fmt.Sprintf("{name: pcc%[1]d, routerID: 198.18.0.%[1]d, nodeSID: 1600%[1]d}", i))
	}
	return resource("Topology", "net", "cluster: core", "nodes: ["+strings.Join(nodes, ", ")+"]",
		"links: [{a: pcc1, b: pcc2}, {a: pcc2, b: pcc3}, {a: pcc3, b: pcc4}]")
}

func TestLabels(t *testing.T) {
	t.Parallel()
	c := newCluster(t, smallEtcd, "syncPolicy: central")
	c.apply(resource("SyncPolicy", "central", "labelSync: Delta"), line(4))
	c.awaitTopology("Accepted")
	r := c.connect(fleet.Options{PCCs: 4, Router: pcc.Config{Labels: true}}).declare()
	r.awaitEqual()
	eventually(t, "the routers are on two pods", func() error {
		first, err1 := c.stored("pcc1")
		second, err2 := c.stored("pcc2")
		if err1 == nil && err2 == nil && first.Instance == second.Instance && second.Session == "Up" {
			c.pce("reset", "pcc2")
		}
		return expect(err1 == nil && err2 == nil && first.Instance != second.Instance && second.Sync == "Synced", "both are on %s", first.Instance)
	})

	c.apply(resource("LSPIntent", "across", "cluster: core, from: pcc1, to: pcc4, setupType: PCECC"))
	plspID := uint32(c.awaitIntent("across", "Installed").PLSPID)
	forwards := func() {
		t.Helper()
		r.awaitEqual()
		if passed, err := r.FollowLabels(r.Routers[0], plspID); err != nil || !slices.Equal(passed, []string{"pcc1", "pcc2", "pcc3", "pcc4"}) {
			t.Fatalf("a packet passes %v: %v", passed, err)
		}
	}
	forwards()
	table := c.pce("labels", "pcc2")
	t.Log("\n" + table)
	wantMatch(t, table, `^LSP .* 9\d{5} +9\d{5} +198.18.0.3`)

	updates := func() (counts []int) {
		for _, router := range r.Routers {
			counts = append(counts, router.Status().LabelUpdates)
		}
		return counts
	}
	before, control := updates(), r.Totals()
	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	forwards()
	r.awaitStatus("after all pods are replaced, the status shows labels Skipped", func(s v1alpha1.PCCPeerStatus) bool {
		return s.Labels != nil && s.Labels.Count == 5 && s.Labels.LastSync != nil && s.Labels.LastSync.Mode == "Skipped"
	})
	if now := r.Totals(); !slices.Equal(before, updates()) || now.Updates != control.Updates || now.Initiations != control.Initiations {
		t.Fatalf("label updates went from %v to %v, and the totals from %+v to %+v", before, updates(), control, now)
	}

	r.whileAway(func() {
		c.pce("reset", "pcc3")
		r.awaitSynced(3)
		c.apply(line(5))
		eventually(t, "a router that is there gets the new node's label", func() error { return expect(updates()[0] > before[0], "%v", updates()) })
		c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	})
	forwards()
	for i, router := range r.Routers {
		want := "Skipped"
		if router.ID == "pcc3" {
			want = "Delta"
		}
		if status := router.Status(); status.LastLabelSync != want || status.LabelUpdates != before[i]+1 {
			t.Errorf("%s: %s and %d updates, want %s and one", router.ID, status.LastLabelSync, status.LabelUpdates-before[i], want)
		}
	}

	c.kubectl("delete", "lspintent", "across", "--timeout", patience.String())
	eventually(t, "the LSP's labels go with it", func() error {
		for _, router := range r.Routers {
			if slices.ContainsFunc(router.Labels(), func(l pcc.Label) bool { return l.PLSPID != 0 }) {
				return fmt.Errorf("%s still has %+v", router.ID, router.Labels())
			}
		}
		return nil
	})
}
