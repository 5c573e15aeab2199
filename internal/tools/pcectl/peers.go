package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func lastSync(s *admin.Sync) (mode, reports any) {
	if s == nil {
		return "", ""
	}
	return s.Mode, s.Reports
}

func (o *options) peers() *cobra.Command {
	return &cobra.Command{
		Use: "peers [PEER]", Short: "List the routers, or show all about one", Args: cobra.MaximumNArgs(1), ValidArgsFunction: forArguments(1, o.completePeers),
		RunE: o.run(func(ctx context.Context, c *call, args []string) error {
			peers, err := c.Peers(ctx)
			if err != nil {
				return err
			}
			if len(args) == 1 {
				i := slices.IndexFunc(peers, func(p admin.Peer) bool { return p.ID == args[0] })
				if i < 0 {
					return fmt.Errorf("no such peer: %q", args[0])
				}
				return c.print(peers[i], func(row row) { describePeer(row, peers[i]) })
			}
			return c.print(map[string]any{"peers": peers}, func(row row) {
				row = withVia(row, slices.ContainsFunc(peers, func(p admin.Peer) bool { return p.Via != "" }))
				row("PEER", "ADDRESS", "SESSION", "INSTANCE", "SYNC", "MODE", "REPORTS", "LSPS", "VERSION", "SINCE", "VIA")
				for _, p := range peers {
					mode, reports := lastSync(p.LastSync)
					row(p.ID, p.Address, p.Session, p.Instance, p.Sync, mode, reports, p.LSPCount, p.DBVersion, age(p.Since), p.Via)
				}
			})
		}),
	}
}

func describePeer(row row, p admin.Peer) {
	drift := func(d admin.Drift) string {
		return fmt.Sprintf("%d added, %d changed, %d purged", d.Added, d.Changed, d.Purged)
	}
	row("Peer:", p.ID)
	row("Address:", p.Address)
	if p.Via != "" {
		row("Session:", fmt.Sprintf("%s via the PCE %s, for %s", p.Session, p.Via, cell(age(p.Since))))
		row("LSPs:", p.LSPCount)
		return
	}
	row("Session:", fmt.Sprintf("%s on %s, for %s", p.Session, p.Instance, cell(age(p.Since))))
	row("TLS:", p.TLS)
	row("Sync:", p.Sync)
	row("LSPs:", fmt.Sprintf("%d, at version %s", p.LSPCount, cell(p.DBVersion)))
	if s := p.LastSync; s != nil {
		row("Last sync:", fmt.Sprintf("%s, %d reports in %d bytes, %s ago: %s", s.Mode, s.Reports, s.Bytes, age(s.Time), drift(s.Drift)))
	}
	if r := p.LastResync; r != nil {
		row("Last resync:", fmt.Sprintf("%s ago: %s", age(r.Time), drift(r.Drift)))
	}
	if p.Labels != nil {
		row("Labels:", describeLabels(p.Labels))
	}
	row("Router offers:", p.Capabilities.PCC)
	row("PCE offers:", p.Capabilities.PCE)
	if e := p.LastError; e != nil {
		row("Last error:", fmt.Sprintf("%s, %s ago", e.Message, cell(age(e.Time))))
	}
}

// summary is what `status` prints.
type summary struct {
	Cluster    string                 `json:"cluster,omitempty"`
	Address    string                 `json:"address,omitempty"`
	Conditions []metav1.Condition     `json:"conditions,omitempty"`
	Peers      int                    `json:"peers"`
	Up         int                    `json:"up"`
	Synced     int                    `json:"synced"`
	LSPs       int                    `json:"lsps"`
	LastSyncs  map[admin.SyncMode]int `json:"lastSyncs"`
	Instances  []admin.Instance       `json:"instances"`
	sessions   map[string]int
	troubled   []admin.Peer
}

// maxTroubled bounds the routers that `status` lists by name.
const maxTroubled = 20

func (o *options) status() *cobra.Command {
	return &cobra.Command{
		Use: "status", Short: "Sum up the cluster, and show what is wrong", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			s := summary{LastSyncs: map[admin.SyncMode]int{}, sessions: map[string]int{}}
			if c.cluster != nil {
				s.Cluster, s.Address, s.Conditions = c.cluster.Namespace+"/"+c.cluster.Name, c.cluster.Status.Address, c.cluster.Status.Conditions
			}
			peers, err := c.Peers(ctx)
			if err == nil {
				s.Instances, err = c.Instances(ctx)
			}
			if err != nil {
				// Without etcd, the conditions are what says why.
				if c.format == "table" {
					_ = c.print(nil, s.printCluster)
				}
				return err
			}
			for _, p := range peers {
				s.count(p)
			}
			return c.print(s, s.print)
		}),
	}
}

func (s *summary) count(p admin.Peer) {
	s.Peers++
	s.LSPs += p.LSPCount
	if p.LastSync != nil {
		s.LastSyncs[p.LastSync.Mode]++
	}
	if p.Session == admin.Up {
		s.Up++
		s.sessions[p.Instance]++
	}
	if p.Session == admin.Up && p.Sync == admin.Synced {
		s.Synced++
	} else if len(s.troubled) < maxTroubled {
		s.troubled = append(s.troubled, p)
	}
}

func (s *summary) printCluster(row row) {
	if s.Cluster != "" {
		row("Cluster:", s.Cluster)
		row("Address:", s.Address)
	}
	for _, c := range s.Conditions {
		row(c.Type+":", fmt.Sprintf("%s (%s) %s", c.Status, c.Reason, c.Message))
	}
}

func (s *summary) print(row row) {
	s.printCluster(row)
	row("Routers:", fmt.Sprintf("%d known, %d up, %d in sync", s.Peers, s.Up, s.Synced))
	row("LSPs:", s.LSPs)
	row("Last syncs:", fmt.Sprintf("%d skipped, %d delta, %d full", s.LastSyncs[admin.Skipped], s.LastSyncs[admin.Delta], s.LastSyncs[admin.Full]))
	row()
	row("INSTANCE", "SESSIONS", "AGE")
	var refusals []admin.Refusal
	for _, i := range s.Instances {
		row(i.Name, s.sessions[i.Name], age(i.Started))
		refusals = append(refusals, i.Refusals...)
	}
	if len(s.troubled) > 0 {
		row()
		row("NOT IN SYNC", "SESSION", "SYNC", "LAST ERROR")
	}
	for _, p := range s.troubled {
		row(p.ID, p.Session, p.Sync, errorText(p))
	}
	if len(refusals) > 0 {
		row()
		row("REFUSED", "ADDRESS", "AGO", "REASON")
	}
	for _, r := range refusals {
		row(r.ID, r.Address, age(r.Time), r.Reason)
	}
}

func errorText(p admin.Peer) string {
	if p.LastError == nil {
		return ""
	}
	return p.LastError.Message
}

func (o *options) resync() *cobra.Command {
	var plspID uint32
	cmd := o.peerCommand("resync", "Have a router report its LSPs again", func(ctx context.Context, c *call, peer string) error {
		return c.accepted(c.Resync(ctx, peer, plspID), peer, "resync")
	})
	cmd.Flags().Uint32Var(&plspID, "plsp-id", 0, "only this LSP")
	return cmd
}

func (o *options) reset() *cobra.Command {
	return o.peerCommand("reset", "Close a router's session; its LSPs stay", func(ctx context.Context, c *call, peer string) error {
		return c.accepted(c.Reset(ctx, peer), peer, "reset")
	})
}

func (c *call) accepted(err error, peer, action string) error {
	if err != nil {
		return err
	}
	return c.print(map[string]string{"peer": peer, "accepted": action}, func(row row) { row(action + " of " + peer + " accepted") })
}
