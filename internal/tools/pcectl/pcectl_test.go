package pcectl

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

const manifests = `
---
{apiVersion: pce-operator.io/v1alpha1, kind: PCECluster, metadata: {name: default}, spec: {admission: Any, syncPolicy: labels}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: SyncPolicy, metadata: {name: labels}, spec: {labelSync: Delta}}
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata: {name: gold}
spec: {cluster: default, from: pcc1, to: pcc3, setupType: PCECC, constraints: {bandwidth: 60G}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: LSPIntent, metadata: {name: typo}, spec: {cluster: default, from: pcc11, to: pcc3}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: LSPIntent, metadata: {name: waits}, spec: {cluster: default, from: late, to: pcc3}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: LSPIntent, metadata: {name: spread}, spec: {cluster: default, from: pcc2, to: far, color: 7}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: PCCPeer, metadata: {name: late}, spec: {cluster: default, addresses: [192.0.2.9]}}
`

func run(ctx context.Context, out io.Writer, args ...string) error {
	cmd := Command("pcectl")
	cmd.SetArgs(args)
	cmd.SetOut(out)
	cmd.SetErr(out)
	cmd.SilenceUsage = true
	return cmd.ExecuteContext(ctx)
}

var warning = regexp.MustCompile(`(?m)^warning: .*\n`)

// lone starts a real pcepd on an imported topology, with three routers.
func lone(ctx context.Context, t *testing.T) *fleet.Fleet {
	dir := t.TempDir()
	links, config, pcepd := filepath.Join(dir, "links.csv"), filepath.Join(dir, "pce.yaml"), filepath.Join(dir, "pcepd")
	var imported strings.Builder
	t.Setenv("CGO_ENABLED", "0") // as the Makefile builds, whose cache this shares
	err := errors.Join(
		os.WriteFile(links, []byte("\ufeffa;b;igp\r\npcc1;pcc2;10\r\npcc2;pcc3;10\r\npcc1;pcc3;50\r\npcc2;late;10\r\nlate;far;40\r\npcc3;far;40\r\npcc3;pcc1;70\r\n"), 0o600),
		run(ctx, &imported, "topology", "import", links, "--bandwidth", "100G"),
		os.WriteFile(config, []byte(warning.ReplaceAllString(imported.String(), "")+manifests), 0o600),
		exec.CommandContext(ctx, "go", "build", "-o", pcepd, "../../../cmd/pcepd").Run())
	if err != nil {
		t.Fatal(err)
	}
	instance, err := process.Start(ctx, pcepd, io.Discard, "--instance", "lone", "--data-dir", dir, "-f", config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = instance.Signal(os.Interrupt); <-instance.Exited() })
	t.Setenv("PCECTL_ADDRESS", instance.Admin.URL)
	f := fleet.New(fleet.Options{PCCs: 3, LSPs: 4, Router: pcc.Config{Labels: true, MinBackoff: 10 * time.Millisecond}})
	t.Cleanup(f.Start(ctx, pcc.TCP(instance.PCEP)))
	return f
}

func TestCommandsAgainstALonePcepd(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), 9*time.Minute)
	t.Cleanup(cancel)
	f := lone(ctx, t)
	hostile := f.Routers[1].LSPs()[0]
	hostile.Name = "\x1b[2Jwiped"
	if err := f.Routers[1].Set(hostile); err != nil {
		t.Fatal(err)
	}
	poll := time.NewTicker(50 * time.Millisecond)
	defer poll.Stop()
	for _, c := range []struct{ args, want string }{
		{"status", `Routers: +3 known, 3 up, 3 in sync\n(?s).*lone +3`},
		{"intents", `gold +pcc1 +Installed +Up +198.18.0.2,198.18.0.3 +198.18.0.2,198.18.0.3`},
		{"intents", `typo +- +UnknownHeadEnd .* the topology has no node "pcc11"\nwaits +- +NoHeadEnd .* the head end late is not connected`},
		{"status", `NOT CONNECTED +DECLARED AS\nlate +from 192.0.2.9/32\n\nINTENT.*\ntypo .*\nwaits .*\n$`},
		{"peers late", `Error: no such peer: PCCPeer late waits for a router`},
		{"lsps --color 7", `^PEER .* WHY\npcc2 +\d+ +spread-\w+ .* BestPath\n$`},
		{"lsps --link far,late --delegated", `^PEER.*\npcc2 +\d+ +spread.*\n$`},
		{"lsps --node pcc3 --delegated", `^PEER.*\npcc1 +\d+ +gold.*\npcc2 +\d+ +spread.*\n$`},
		{"lsps --end-point pcc3 --delegated", `^PEER.*\npcc1 +\d+ +gold.*\n$`},
		{"lsps pcc1 --link pcc1,pcc3 --delegated", `^PLSP-ID.*\n$`},
		{"lsps --link pcc1,far", `Error: the topology has no link "pcc1,far"`},
		{"lsps --limit 5", `\npcc1 +1048574 .*\nmore with --after pcc1:1048574\n$`},
		{"lsps --limit 2 --after pcc1:4", `^PEER.*\npcc1 +1048574 .*\npcc2 +1 .*\nmore with --after pcc2:1\n$`},
		{"lsps --after 4", `Error: after is "4"`},
		{"lsp spread", `(?s)Intent: +spread\n.*Color: +7\n.*Why: +OnPath, BestPath: .*Last move: .*FirstPath.*\nlate +far +50%`},
		{"lsp gold", `Constraints: +lowest IGP; bandwidth 60G\n`},
		{"lsp pcc3-lsp2", `^LSP: +pcc3-lsp2\nRouter: +pcc3, PLSP-ID 2,`},
		{"lsp lsp2", `Error: 3 LSPs match`},
		{"lsp typo", `Error: the intent typo has no LSP: the topology has no node`},
		{"path pcc2 far", `\npcc3 +far +50%`},
		{"__complete path pcc1 l", `\nlate\n`},
		{"peers", `pcc1 +127.0.0.1 +Up +lone +Synced +Full +4 +5 `},
		{"peers pcc2", `Labels: +9, at version \d+; last sync Full`},
		{"peers pcc2", `Router offers: +Stateful,Update,Instantiation,Avoidance,Delta,`},
		{"peers -o yaml", `(?m)^  id: pcc3$`},
		{"peers nobody", `Error: no such peer`},
		{"lsps pcc2 --name wiped", `\n1 +\\x1b\[2Jwiped `},
		{"lsps pcc1 --delegated -o json", `^{\s+"lsps": \[\s+{\s+"plspID": 1048574,`},
		{"lsps pcc1 --limit 2", `pcc1-lsp2 .*\nmore with --after 2`},
		{"lsps pcc1 --state sideways", `Error: state is "sideways", not one of`},
		{"labels pcc2", `LSP +198.18.0.1 to 198.18.0.3, PLSP-ID 1048574, LSP-ID 1 +9\d+ +9\d+ +198.18.0.3`},
		{"path pcc1 pcc3", `Nodes: +pcc1 > pcc2 > pcc3\nRoute: +16003\nCosts: +IGP 20,`},
		{"path pcc1 198.18.0.3 --bandwidth 50G", `Route: +24002\n`},
		{"path pcc1 pcc3 --setup-type rsvp --exclude-link pcc3,pcc2", `Route: +198.18.0.3\nCosts: .* 1 hop\n`},
		{"path pcc1 pcc3 --bandwidth 101G", `Error: no path from pcc1 to pcc3 has the bandwidth free`},
		{"path pcc1 pcc3 --exclude-node pcc9", `Error: the topology has no node "pcc9"`},
		{"topology show --peer pcc1 --plsp-id 1048574", `pcc2 +pcc3 +10 +10 +- +100G +60\S+ +0 +60% +yes\n`},
		{"topology show", `\npcc1 +pcc3 +50/70 +50/70 +- +100G `},
		{"topology show -o svg", `^<svg `},
		{"resync pcc1", `resync of pcc1 accepted`},
		{"peers pcc1", `Last resync: .* 0 added, 0 changed, 0 purged`},
		{"reset pcc3", `reset of pcc3 accepted`},
		{"watch", `pcc3 +Up +lone +Synced +Skipped +0 +4`},
		{"__complete lsps p", `pcc1\npcc2\npcc3\n`},
		{"peers -o xml", `Error: --output is "xml"`},
	} {
		for deadline := time.Now().Add(time.Minute); ; {
			var out strings.Builder
			// This is what ends `watch`.
			brief, cancel := context.WithTimeout(ctx, time.Second)
			_ = run(brief, &out, strings.Fields(c.args)...)
			if cancel(); regexp.MustCompile(c.want).MatchString(out.String()) {
				break
			} else if (<-poll.C).After(deadline) {
				t.Fatalf("pcectl %s printed\n%s\nwant %s", c.args, &out, c.want)
			}
		}
	}
	if passed, err := f.FollowLabels(f.Routers[0], 1048574); err != nil || strings.Join(passed, " ") != "pcc1 pcc2 pcc3" {
		t.Errorf("a packet passes %v: %v", passed, err)
	}
}
