package pcectl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/internal/tools/textfile"
	"github.com/pce-operator/pce-operator/internal/tools/topofile"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) topology() *cobra.Command {
	cmd := &cobra.Command{Use: "topology", Short: "Import or show the topology"}
	cmd.AddCommand(o.importTopology(), o.showTopology())
	return cmd
}

func (o *options) importTopology() *cobra.Command {
	var name, bandwidth string
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Print a Topology made from node-link JSON, GML or a CSV of links", Args: cobra.ExactArgs(1),
		Example: "  pcectl topology import links.csv --cluster core | kubectl apply -f -",
		RunE: func(cmd *cobra.Command, args []string) error {
			file := args[0]
			var options topofile.Options
			var ok bool
			if options.Bandwidth, ok = topofile.ParseBandwidth(bandwidth); !ok && bandwidth != "" {
				return fmt.Errorf("--bandwidth %q is not bit/s, such as 100G", bandwidth)
			}
			text, err := textfile.Read(file)
			if err != nil {
				return err
			}
			t := v1alpha1.Topology{
				TypeMeta:   metav1.TypeMeta{APIVersion: v1alpha1.GroupVersion.String(), Kind: "Topology"},
				ObjectMeta: metav1.ObjectMeta{Name: name, Namespace: o.overrides.Context.Namespace},
			}
			t.Name = cmp.Or(name, topofile.Name(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))), "imported")
			var warnings []string
			if t.Spec, warnings, err = topofile.Import(text, options); err == nil {
				_, _, err = resolve.Merge([]v1alpha1.Topology{t})
			}
			if err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
			for _, warning := range warnings {
				cmd.PrintErrf("%s: %s\n", file, warning)
			}
			t.Spec.Cluster = v1alpha1.ObjectName(cmp.Or(o.cluster, "default"))
			if o.output != "json" {
				o.output = "yaml"
			}
			return printer{cmd.OutOrStdout(), o.output}.print(t, nil)
		},
	}
	cmd.Flags().StringVar(&name, "name", "", "the Topology's name; by default the file's")
	cmd.Flags().StringVar(&bandwidth, "bandwidth", "", "bit/s of links that have none, such as 100G; by default no limit")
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
				_, err := io.WriteString(c.out, topofile.SVG(n))
				return err
			}
			return c.print(n, func(row row) { printNetwork(row, n) })
		}, "svg"),
	}
	cmd.Flags().StringVar(&peer, "peer", "", "the head end of an LSP to trace")
	cmd.Flags().Uint32Var(&plspID, "plsp-id", 0, "the LSP to trace")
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
		var bandwidth, load, traced string
		if link.Bandwidth != nil {
			bandwidth, load = bits(*link.Bandwidth), fmt.Sprintf("%.0f%%", 100*topofile.Load(link, n.Booked[i]))
		}
		if slices.Contains(n.LSPLinks, i) {
			traced = "yes"
		}
		row(link.A, link.B, link.IGPMetric, link.TEMetric, blank(link.Delay), bandwidth, bits(n.Booked[i][0]), bits(n.Booked[i][1]), load, traced)
	}
}
