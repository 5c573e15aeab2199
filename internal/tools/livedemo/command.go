package livedemo

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/tools/drawing"
	"github.com/pce-operator/pce-operator/internal/tools/webview"
)

// Command returns `pcepd demo ui`.
func Command() *cobra.Command {
	var nodes int
	var view webview.Flags
	var pause time.Duration
	cmd := &cobra.Command{
		Use: "ui", Short: "Open the web view on an emulated network, in which links fail and instances are killed", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			self, err := os.Executable()
			if err != nil {
				return err
			}
			socket, err := webview.Listen(cmd.Context(), view.Listen)
			if err != nil {
				return err
			}
			defer func() { _ = socket.Close() }()
			lab, err := Start(cmd.Context(), self, nodes)
			if err != nil {
				return err
			}
			defer lab.Stop()
			out := cmd.OutOrStdout()
			_, _ = fmt.Fprintf(out, "%d pcepd processes serve %d emulated routers in a network of %d nodes.\n", Instances, len(lab.Routers), nodes)
			view.Announce(out, socket)
			tasks, ctx := errgroup.WithContext(cmd.Context())
			tasks.Go(func() error { return webview.Serve(ctx, socket, "demo", lab.Connect) })
			tasks.Go(func() error { return lab.play(ctx, out, pause) })
			return tasks.Wait()
		},
	}
	f := cmd.Flags()
	f.IntVar(&nodes, "nodes", 50, "the size of the network")
	f.DurationVar(&pause, "pause", 12*time.Second, "the time between two faults or repairs; with 0, nothing fails")
	view.Register(cmd)
	return cmd
}

// play fails the busiest link, kills an instance, and repairs both, over and over.
func (l *Lab) play(ctx context.Context, out io.Writer, pause time.Duration) error {
	var link, slot int
	steps := []func() (string, error){
		func() (string, error) {
			link = l.busiestLink(ctx, link)
			l.Speaker.SetLink(link, false)
			return fmt.Sprintf("The link from %s to %s fails.", l.Topology.Links[link].A, l.Topology.Links[link].B), nil
		},
		func() (_ string, err error) {
			slot = (slot + 1) % Instances
			name := l.Kill(slot)
			for i := 0; i < len(l.Routers) && err == nil; i += 4 {
				err = l.Routers[i].resize()
			}
			return name + " is killed, and every fourth router changes an LSP.", err
		},
		func() (string, error) {
			name, err := l.Replace(slot)
			return name + " takes its place.", err
		},
		func() (string, error) {
			l.Speaker.SetLink(link, true)
			return "The link is repaired.", nil
		},
	}
	for i := 0; pause > 0; i++ {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil
		}
		text, err := steps[i%len(steps)]()
		if err != nil && ctx.Err() == nil {
			return err
		}
		_, _ = fmt.Fprintln(out, time.Now().Format(time.TimeOnly), text)
	}
	return nil
}

// busiestLink returns an index into the Topology's links, other than the last one that failed.
func (l *Lab) busiestLink(ctx context.Context, last int) int {
	busiest, most := (last+1)%len(l.Topology.Links), 0.0
	api, err := l.Connect(ctx)
	if err != nil {
		return busiest
	}
	learned, _ := api.Network(ctx, "", 0)
	loads := map[[2]string]float64{}
	for i, link := range learned.Links {
		load := drawing.Load(link, learned.Booked[i])
		loads[[2]string{link.A, link.B}], loads[[2]string{link.B, link.A}] = load, load
	}
	for i, link := range l.Topology.Links {
		if load := loads[[2]string{link.A, link.B}]; load > most && i != last {
			busiest, most = i, load
		}
	}
	return busiest
}
