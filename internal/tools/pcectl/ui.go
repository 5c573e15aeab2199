package pcectl

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/webview"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) ui() *cobra.Command {
	var listen string
	var open bool
	cmd := &cobra.Command{
		Use: "ui", Short: "Serve a live, read-only map of the cluster to your browser", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			if _, err := c.Instances(ctx); err != nil {
				return err
			}
			title := cmp.Or(o.address, os.Getenv("PCECTL_ADDRESS"))
			if c.cluster != nil {
				// A later connection must not pick another cluster.
				o.cluster, title = c.cluster.Name, c.cluster.Namespace+"/"+c.cluster.Name
			}
			socket, err := webview.Listen(ctx, listen)
			if err != nil {
				return err
			}
			_, _ = fmt.Fprintf(c.out, "The view is at %s until you press Ctrl-C.\n", webview.URL(socket))
			if open {
				webview.OpenBrowser(socket)
			}
			return webview.Serve(ctx, socket, title, func(ctx context.Context) (*admin.Client, error) {
				c, err := o.connect(ctx, io.Discard)
				return c.Client, err
			})
		}),
	}
	cmd.Flags().StringVar(&listen, "listen", "", webview.ListenUsage)
	cmd.Flags().BoolVar(&open, "open", true, webview.OpenUsage)
	return cmd
}
