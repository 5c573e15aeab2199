package pcectl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/drawing"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) topology() *cobra.Command {
	cmd := &cobra.Command{Use: "topology", Short: "Import or show the topology"}
	cmd.AddCommand(o.importTopology(), o.showTopology())
	return cmd
}

func (o *options) showTopology() *cobra.Command {
	var peer string
	var plspID uint32
	cmd := &cobra.Command{
		Use: "show", Short: "Print the topology and its load, or with -o svg draw it", Args: cobra.NoArgs,
		Example: "  pcectl topology show -o svg --peer pe1 --plsp-id 7 > network.svg",
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			if (peer == "") != (plspID == 0) {
				return errors.New("an LSP is chosen by both --peer and --plsp-id")
			}
			n, err := c.Network(ctx, peer, plspID)
			if err != nil {
				return err
			}
			if c.format == "svg" {
				_, err := io.WriteString(c.out, drawing.SVG(n))
				return err
			}
			return c.print(n, func(row row) { printNetwork(row, n) })
		}, "svg"),
	}
	cmd.Flags().StringVar(&peer, "peer", "", "the head end of an LSP to trace")
	cmd.Flags().Uint32Var(&plspID, "plsp-id", 0, "the LSP to trace")
	_ = cmd.RegisterFlagCompletionFunc("peer", o.completePeers)
	return cmd
}

func printNetwork(row row, n admin.Network) {
	row("NODE", "ROUTER ID", "SID", "PEER")
	for _, node := range n.Nodes {
		row(node.Name, node.RouterID, blank(node.NodeSID), cmp.Or(node.Peer, node.Name))
	}
	row()
	row("A", "B", "IGP", "TE", "DELAY", "BANDWIDTH", "BOOKED A>B", "BOOKED B>A", "LOAD", "LSP")
	for i, link := range n.Links {
		ab, ba := link.Directions()
		var load, traced string
		if ab.Bandwidth != nil || ba.Bandwidth != nil {
			load = fmt.Sprintf("%.0f%%", 100*drawing.Load(link, n.Booked[i]))
		}
		if slices.Contains(n.LSPLinks, i) {
			traced = "yes"
		}
		row(link.A, link.B, bothWays(ab.IGPMetric, ba.IGPMetric), bothWays(ab.TEMetric, ba.TEMetric), bothWays(blank(ab.Delay), blank(ba.Delay)),
			bothWays(capacity(ab.Bandwidth), capacity(ba.Bandwidth)), bits(n.Booked[i][0]), bits(n.Booked[i][1]), load, traced)
	}
}

// bothWays writes a link's value once, or as "A to B/B to A" if the directions differ.
func bothWays(ab, ba any) string {
	if ab == ba {
		return cell(ab)
	}
	return cell(ab) + "/" + cell(ba)
}
