// Package demo runs the example of RFC 8232 section 4.1 with real processes.
package demo

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"text/tabwriter"
	"time"

	"github.com/pce-operator/pce-operator/internal/fleet"
	"github.com/pce-operator/pce-operator/internal/process"
	"github.com/pce-operator/pce-operator/internal/wiretap"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

const (
	pccs, lsps, changed = 4, 80, 20
	stepTimeout         = 30 * time.Second
)

// step is one instance's life: what happens before it, and what routers should then send.
type step struct {
	title   string
	changes int
	mode    admin.SyncMode
	reports int
}

var steps = []step{
	{"first connection", 0, admin.Full, pccs * lsps},
	{fmt.Sprintf("SIGKILL, %d LSPs of each PCC changed", changed), changed, admin.Delta, pccs * changed},
	{"SIGKILL, nothing changed", 0, admin.Skipped, 0},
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
	_, _ = fmt.Fprintln(table, "EVENT\tINSTANCE\tADDRESS\tSYNC\tREPORTS\tBYTES\tDATABASES")
	d := demo{pcepd: pcepd, dir: dir, routers: fleet.New(fleet.Options{PCCs: pccs, LSPs: lsps}), table: table}
	for i, s := range steps {
		if err = d.run(ctx, i+1, s); err != nil {
			err = fmt.Errorf("%s: %w", s.title, err)
			break
		}
	}
	_ = table.Flush()
	if err == nil {
		_, _ = fmt.Fprintln(out, "\nReports and bytes were counted on the routers' sockets. Bytes include the end-of-sync markers.")
	}
	return err
}

func (d *demo) run(ctx context.Context, n int, s step) error {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	for _, r := range d.routers.Routers {
		r.Reroute(s.changes)
	}
	name := fmt.Sprintf("pce-%d", n)
	instance, err := process.Start(ctx, d.pcepd, io.Discard, "--instance", name, "--data-dir", d.dir, "--listen", loopback(ctx, n))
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
	_, _ = fmt.Fprintf(d.table, "%s\t%s\t%s\t%s\t%d\t%d\tequal\n", s.title, name, instance.PCEP, peers[0].LastSync.Mode, wire.Reports, wire.ReportBytes)
	for _, p := range peers {
		if p.LastSync.Mode != s.mode || wire.Reports != s.reports {
			return fmt.Errorf("%s had a %s sync and all sent %d reports, not %s and %d", p.ID, p.LastSync.Mode, wire.Reports, s.mode, s.reports)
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
