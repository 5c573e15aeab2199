package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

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
			absent, err := c.absent(ctx)
			if err != nil {
				return err
			}
			if len(args) == 1 {
				i := slices.IndexFunc(peers, func(p admin.Peer) bool { return p.ID == args[0] })
				if i < 0 {
					return noSuchPeer(args[0], absent)
				}
				return c.print(peers[i], func(row row) { describePeer(row, peers[i]) })
			}
			return c.print(map[string]any{"peers": peers, "absent": absent}, func(row row) {
				defer printAbsent(row, absent)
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
	if r := p.Relay; r != nil {
		row("Relay:", fmt.Sprintf("%s, to which the router has been connected for %s", r.Name, cell(age(r.Since))))
	}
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
