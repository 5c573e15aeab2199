//go:build e2e

package e2e

import (
	"encoding/json"
	"os"
	"regexp"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// pce runs the kubectl plugin.
func (c *cluster) pce(args ...string) string {
	c.t.Helper()
	return run(c.t, append([]string{"kubectl", "pce", "--namespace", c.namespace}, args...)...)
}

func wantMatch(t *testing.T, text, pattern string) {
	t.Helper()
	if !regexp.MustCompile("(?m)" + pattern).MatchString(text) {
		t.Errorf("%q is not in:\n%s", pattern, text)
	}
}

func TestPlugin(t *testing.T) {
	t.Parallel()
	c := newCluster(t, smallEtcd)
	r := c.connect(fleet.Options{PCCs: 3, LSPs: 30}).declare()
	r.awaitEqual()

	status := c.pce("status")
	t.Log("\n" + status)
	wantMatch(t, status, `^Ready: +True`)
	wantMatch(t, status, `3 known, 3 up, 3 in sync`)
	wantMatch(t, c.pce("peers"), `^pcc2 +192.0.2.1 +Up +core-\S+ +Synced +Full +30 +30 `)
	wantMatch(t, c.pce("lsps", "pcc1"), `pcc1-lsp30`)
	wantMatch(t, c.pce("__complete", "lsps", ""), `^pcc3$`)

	var peers struct{ Peers []admin.Peer }
	must(t, yaml.Unmarshal([]byte(c.pce("peers", "--cluster", "core", "-o", "yaml")), &peers))
	var page admin.LSPPage
	must(t, json.Unmarshal([]byte(c.pce("lsps", "pcc1", "--limit", "7", "-o", "json")), &page))
	if len(peers.Peers) != 3 || len(page.LSPs) != 7 || page.Next == "" {
		t.Errorf("%d peers, and a page of %d LSPs with next %q", len(peers.Peers), len(page.LSPs), page.Next)
	}

	watch := background(t, "kubectl", "pce", "watch", "--namespace", c.namespace)
	awaitLine := func(pattern string) {
		t.Helper()
		eventually(t, "watch prints "+pattern, func() error {
			text, err := os.ReadFile(watch)
			return expect(err == nil && regexp.MustCompile(pattern).Match(text), "%s", text)
		})
	}
	awaitLine(`pcc2 +Up .* Full`)
	c.pce("resync", "pcc1")
	eventually(t, "resync reaches the router", func() error { return expect(r.Routers[0].Status().Resyncs == 1, "%+v", r.Routers[0].Status()) })
	c.pce("reset", "pcc2")
	awaitLine(`pcc2 +Up .* Skipped`)
}
