package pcectl

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const watchInterval = time.Second

// event is a router's status after a change. Its session is "Gone" once the cluster forgets it.
type event struct {
	Time time.Time `json:"time"`
	admin.Peer
}

func (o *options) watch() *cobra.Command {
	return &cobra.Command{
		Use: "watch", Short: "Print a line whenever a router's session or sync changes", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			hideForwardingErrors()
			w := watcher{options: o, printer: c.printer, seen: map[string]string{}}
			if c.format == "table" {
				w.line("TIME", "PEER", "SESSION", "INSTANCE", "SYNC", "MODE", "REPORTS", "LSPS", "LAST ERROR")
			}
			if err := w.follow(ctx, c.Client); !w.started {
				return err
			}
			// The pod that was being watched may be the one that is replaced.
			for ctx.Err() == nil {
				w.reconnect(ctx)
			}
			return nil
		}),
	}
}

type watcher struct {
	*options
	printer
	started bool
	// seen is each router's last state, less the LSP count and version, which change all the time.
	seen map[string]string
}

func (w *watcher) reconnect(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if wait(ctx) {
		if c, err := w.connect(ctx, w.out); err == nil {
			_ = w.follow(ctx, c.Client)
		}
	}
}

func wait(ctx context.Context) bool {
	select {
	case <-time.After(watchInterval):
		return true
	case <-ctx.Done():
		return false
	}
}

func (w *watcher) follow(ctx context.Context, api *admin.Client) error {
	for more := true; more; more = wait(ctx) {
		peers, err := api.Peers(ctx)
		if err != nil {
			return err
		}
		w.started = true
		gone := maps.Clone(w.seen)
		for _, p := range peers {
			delete(gone, p.ID)
			if state := fmt.Sprint(p.Session, p.Epoch, p.Sync, p.LastSync, p.LastError); state != w.seen[p.ID] {
				w.seen[p.ID] = state
				w.show(p)
			}
		}
		for _, id := range slices.Sorted(maps.Keys(gone)) {
			delete(w.seen, id)
			w.show(admin.Peer{ID: id, Session: "Gone"})
		}
	}
	return nil
}

func (w *watcher) show(p admin.Peer) {
	e := event{time.Now(), p}
	switch w.format {
	case "json":
		_ = json.NewEncoder(w.out).Encode(e)
	case "yaml":
		_, _ = fmt.Fprintln(w.out, "---")
		_ = w.print(e, nil)
	default:
		mode, reports := lastSync(p.LastSync)
		w.line(e.Time.Format(time.TimeOnly), p.ID, p.Session, p.Instance, p.Sync, mode, reports, p.LSPCount, errorText(p))
	}
}

// line has fixed widths, since later rows are not known yet.
func (w *watcher) line(cells ...any) {
	for i := range cells {
		cells[i] = cell(cells[i])
	}
	_, _ = fmt.Fprintf(w.out, "%-8s  %-18s  %-7s  %-24s  %-7s  %-7s  %-7s  %-6s  %s\n", cells...)
}
