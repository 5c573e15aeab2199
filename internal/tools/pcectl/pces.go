package pcectl

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) pces() *cobra.Command {
	return &cobra.Command{
		Use: "pces", Short: "List the PCEs of other sites, and the state-sync sessions with them", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			pces, err := c.PCEs(ctx)
			if err != nil {
				return err
			}
			return c.print(map[string]any{"pces": pces}, func(row row) {
				row("PCE", "ADDRESS", "SESSION", "INSTANCE", "MODE", "REPORTS", "ROUTERS", "LSPS", "COMPUTES", "SINCE", "ERROR")
				for _, p := range pces {
					mode, reports := lastSync(p.LastSync)
					computes, cause := "", ""
					switch {
					case p.Session != admin.Up && p.LastError != nil:
						cause = p.LastError.Message
					case p.Computes:
						computes = "there"
					case p.Session == admin.Up:
						computes = "here"
					}
					row(p.ID, p.Address, p.Session, p.Instance, mode, reports, p.Routers, p.LSPCount, computes, age(p.Since), cause)
				}
			})
		}),
	}
}
