package pcectl

import (
	"context"

	"github.com/spf13/cobra"
)

func (o *options) feeds() *cobra.Command {
	return &cobra.Command{
		Use: "feeds", Short: "List the BGP-LS feeds, and what each has announced", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			feeds, err := c.Feeds(ctx)
			if err != nil {
				return err
			}
			return c.print(map[string]any{"feeds": feeds}, func(row row) {
				row("FEED", "ADDRESS", "ASN", "STATE", "INSTANCE", "NODES", "LINKS", "PREFIXES", "DAMPED", "MALFORMED", "SINCE", "ERROR")
				for _, f := range feeds {
					row(f.Name, f.Address, f.ASN, f.State, f.Instance, f.Nodes, f.Links, f.Prefixes, f.Damped, f.Malformed, age(f.Since), f.Error)
				}
			})
		}),
	}
}
