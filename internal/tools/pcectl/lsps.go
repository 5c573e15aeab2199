package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) lsps() *cobra.Command {
	var q admin.LSPQuery
	var delegated bool
	var cmd *cobra.Command
	cmd = o.peerCommand("lsps", "List a router's LSPs", func(ctx context.Context, c *call, peer string) error {
		if q.Peer = peer; cmd.Flags().Changed("delegated") {
			q.Delegated = &delegated
		}
		page, err := c.LSPPage(ctx, q)
		for err == nil && q.Limit == 0 && page.Next != "" {
			earlier := page.LSPs
			q.After = page.Next
			page, err = c.LSPPage(ctx, q)
			page.LSPs = append(earlier, page.LSPs...)
		}
		if err != nil {
			return err
		}
		if page.Next != "" && c.format == "table" {
			defer cmd.PrintErrf("more with --after %s\n", cell(page.Next))
		}
		return c.print(page, func(row row) { printLSPs(row, page.LSPs) })
	})
	f := cmd.Flags()
	f.IntVar(&q.Limit, "limit", 0, "print one page of this many LSPs; 0 is all")
	f.StringVar(&q.After, "after", "", "begin after this PLSP-ID")
	f.StringVar(&q.Name, "name", "", "only LSPs with this in their name")
	f.StringVar(&q.State, "state", "", "only Down, Up, Active, GoingDown or GoingUp")
	f.StringVar(&q.SetupType, "setup-type", "", "only RSVP, SR, SRv6 or PCECC")
	f.StringVar(&q.Destination, "destination", "", "only LSPs to this address")
	f.BoolVar(&delegated, "delegated", false, "only delegated LSPs; with =false only the others")
	return cmd
}

func printLSPs(row row, lsps []admin.LSP) {
	row = withVia(row, len(lsps) > 0 && lsps[0].Via != "")
	row("PLSP-ID", "NAME", "DESTINATION", "TYPE", "STATE", "DELEGATED", "BANDWIDTH", "COLOR", "BSID", "PATH", "VIA")
	for _, lsp := range lsps {
		for _, p := range append([]admin.Path{lsp.Path}, lsp.OtherPaths...) {
			var bandwidth, color string
			if p.Bandwidth > 0 {
				bandwidth = bits(uint64(p.Bandwidth))
			}
			if p.Color != nil {
				color = fmt.Sprint(*p.Color)
			}
			row(lsp.PLSPID, lsp.Name, p.Destination, p.SetupType, p.State, p.Delegated, bandwidth, color, p.BindingSID, p.Hops, lsp.Via)
		}
	}
}

func (o *options) intents() *cobra.Command {
	return &cobra.Command{
		Use: "intents", Short: "List the LSPs that the PCE makes, as wanted and as reported", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			intents, err := c.Intents(ctx)
			if err != nil {
				return err
			}
			return c.print(map[string]any{"intents": intents}, func(row row) {
				row("INTENT", "PEER", "PHASE", "STATE", "WANTED", "REPORTED", "WHY")
				for _, i := range intents {
					row(i.Name, i.Peer, i.Phase, i.State, i.WantedPath, i.ReportedPath, i.Message)
				}
			})
		}),
	}
}

func (o *options) labels() *cobra.Command {
	return o.peerCommand("labels", "List a router's label database", func(ctx context.Context, c *call, peer string) error {
		labels, err := c.Labels(ctx, peer)
		if err != nil {
			return err
		}
		peers, err := c.Peers(ctx)
		if err != nil {
			return err
		}
		var status *admin.LabelStatus
		if i := slices.IndexFunc(peers, func(p admin.Peer) bool { return p.ID == peer }); i >= 0 {
			status = peers[i].Labels
		}
		return c.print(map[string]any{"status": status, "labels": labels}, func(row row) {
			if status != nil {
				row("Labels:", describeLabels(status))
				row()
			}
			row("KIND", "FEC", "IN", "OUT", "NEXT HOP")
			for _, l := range labels {
				row(l.Kind, l.FEC, blank(l.In), blank(l.Out), l.NextHop)
			}
		})
	})
}

func describeLabels(s *admin.LabelStatus) string {
	mode, updates := lastSync(s.LastSync)
	return fmt.Sprintf("%d, at version %s; last sync %v, %v updates", s.Count, s.DBVersion, mode, updates)
}
