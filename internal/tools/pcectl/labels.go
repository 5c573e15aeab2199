package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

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
