// Package demo runs the example of RFC 8232 section 4.1 with real processes.
package demo

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"text/tabwriter"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/demo/wiretap"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

const (
	pccs, lsps, changed = 4, 80, 20
	stepTimeout         = 30 * time.Second
)

// step is one instance's life: what happens before it, and what should then cross the wire.
type step struct {
	title           string
	changes, nodes  int
	mode            admin.SyncMode
	reports, labels int
}

var steps = []step{
	{"first connection", 0, pccs, admin.Full, pccs * lsps, pccs * pccs},
	{fmt.Sprintf("SIGKILL; %d LSPs of each changed, 1 new node", changed), changed, pccs + 1, admin.Delta, pccs * changed, pccs},
	{"SIGKILL; nothing changed", 0, pccs + 1, admin.Skipped, 0, 0},
}

// manifests turns label synchronization on, for a topology with a label for each node.
func manifests(nodes int) []byte {
	text := []byte(`
{apiVersion: pce-operator.io/v1alpha1, kind: PCECluster, metadata: {name: demo}, spec: {admission: Any, syncPolicy: demo}}
---
{apiVersion: pce-operator.io/v1alpha1, kind: SyncPolicy, metadata: {name: demo}, spec: {labelSync: Delta}}
---
apiVersion: pce-operator.io/v1alpha1
kind: Topology
metadata: {name: demo}
spec:
  cluster: demo
  nodes:
`)
	for n := 1; n <= nodes; n++ {
		text = fmt.Appendf(text, "    - {name: pcc%d, routerID: 198.18.0.%[1]d, nodeSID: %d}\n", n, 16000+n)
	}
	return text
}

type demo struct {
	pcepd, dir string
	routers    *fleet.Fleet
	table      io.Writer
}

// Run starts instances of the program pcepd one after another, and kills each.
// It fails if routers send more than they should, or a database differs.
func Run(ctx context.Context, pcepd string, out io.Writer) error {
	dir, err := os.MkdirTemp("", "pcepd-demo")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	_, _ = fmt.Fprintf(out, "RFC 8232 section 4.1: %d PCCs with %d LSPs each. Each row is a new pcepd process on the same embedded etcd.\n\n", pccs, lsps)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "EVENT\tINSTANCE\tADDRESS\tSYNC\tREPORTS\tBYTES\tLABEL SYNC\tLABELS\tDATABASES")
	d := demo{pcepd: pcepd, dir: dir, routers: fleet.New(fleet.Options{PCCs: pccs, LSPs: lsps, Router: pcc.Config{Labels: true}}), table: table}
	for i, s := range steps {
		if err = d.run(ctx, i+1, s); err != nil {
			err = fmt.Errorf("%s: %w", s.title, err)
			break
		}
	}
	_ = table.Flush()
	if err == nil {
		err = runRelay(ctx, pcepd, dir, out)
	}
	if err == nil {
		_, _ = fmt.Fprintln(out, "\nReports, bytes and labels were counted on the routers' sockets. Bytes include the end-of-sync markers.")
	}
	return err
}

func (d *demo) run(ctx context.Context, n int, s step) error {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	for _, r := range d.routers.Routers {
		r.Reroute(s.changes)
	}
	name, config := fmt.Sprintf("pce-%d", n), filepath.Join(d.dir, "demo.yaml")
	if err := os.WriteFile(config, manifests(s.nodes), 0o600); err != nil {
		return err
	}
	instance, err := process.Start(ctx, d.pcepd, io.Discard, "--instance", name, "--data-dir", d.dir, "-f", config, "--listen", loopback(ctx, n))
	if err != nil {
		return err
	}
	var tap wiretap.Tap
	// The instance dies first, with every session up.
	defer d.routers.Start(ctx, tap.On(pcc.TCP(instance.PCEP)))()
	defer instance.Stop()

	if err := d.routers.Converge(ctx, instance.Admin); err != nil {
		return fmt.Errorf("the databases differ: %w", err)
	}
	peers, err := instance.Admin.Peers(ctx)
	if err != nil {
		return err
	}
	wire := tap.Take()
	_, _ = fmt.Fprintf(d.table, "%s\t%s\t%s\t%s\t%d\t%d\t%s\t%d\tequal\n", s.title, name, instance.PCEP,
		peers[0].LastSync.Mode, wire.Reports, wire.ReportBytes, peers[0].Labels.LastSync.Mode, wire.Labels)
	for _, p := range peers {
		if p.LastSync.Mode != s.mode || wire.Reports != s.reports {
			return fmt.Errorf("%s had a %s sync and all sent %d reports, not %s and %d", p.ID, p.LastSync.Mode, wire.Reports, s.mode, s.reports)
		}
		if mode := p.Labels.LastSync.Mode; mode != s.mode || wire.Labels != s.labels {
			return fmt.Errorf("%s had a %s label sync and all got %d labels, not %s and %d", p.ID, mode, wire.Labels, s.mode, s.labels)
		}
	}
	return nil
}

// loopback gives instance n an IP address of its own, where the system has more than one.
func loopback(ctx context.Context, n int) string {
	address := fmt.Sprintf("127.0.0.%d:0", n)
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return "127.0.0.1:0"
	}
	_ = socket.Close()
	return address
}
