package pcectl

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) maintenances() *cobra.Command {
	return &cobra.Command{
		Use: "maintenances", Short: "Show which LSPs each Maintenance has moved, and which it cannot", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			list, err := c.Maintenances(ctx)
			if err != nil {
				return err
			}
			return c.print(list, func(row row) {
				row("NAME", "PHASE", "MOVED", "MOVING", "BLOCKED", "MESSAGE")
				for _, m := range list {
					row(m.Name, m.Phase, m.Counts[admin.Moved], m.Counts[admin.Moving], m.Counts[admin.Blocked], m.Message)
				}
				headed := false
				for _, m := range list {
					for _, lsp := range m.LSPs {
						if !headed {
							row()
							row("MAINTENANCE", "PEER", "PLSP-ID", "LSP", "STATE", "WHY")
						}
						headed = true
						row(m.Name, lsp.Peer, lsp.PLSPID, lsp.Name, lsp.Fate, lsp.Message)
					}
				}
			})
		}),
	}
}
