package pcectl

import (
	"context"

	"github.com/spf13/cobra"
)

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
					why := i.Message
					if why == "" && i.Control != nil {
						why = explanation(i.Control.Reason, i.Control.Message)
					}
					row(i.Name, i.Peer, i.Phase, i.State, i.WantedPath, i.ReportedPath, why)
				}
			})
		}),
	}
}
