package pcectl

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/webview"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) ui() *cobra.Command {
	var view webview.Flags
	cmd := &cobra.Command{
		Use: "ui", Short: "Serve a live, read-only map of the cluster to your browser", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			if _, err := c.Instances(ctx); err != nil {
				return err
			}
			title := o.adminAddress()
			if c.cluster != nil {
				// A later connection must not pick another cluster.
				o.cluster, title = c.cluster.Name, c.cluster.Namespace+"/"+c.cluster.Name
			}
			hideForwardingErrors()
			socket, err := webview.Listen(ctx, view.Listen)
			if err != nil {
				return err
			}
			view.Announce(c.out, socket)
			return webview.Serve(ctx, socket, title, func(ctx context.Context) (*admin.Client, error) {
				c, err := o.connect(ctx, io.Discard)
				return c.Client, err
			})
		}),
	}
	view.Register(cmd)
	return cmd
}
