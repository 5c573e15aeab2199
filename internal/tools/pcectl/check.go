package pcectl

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/settings/manifest"
)

func (o *options) check() *cobra.Command {
	var files []string
	var strict bool
	cmd := &cobra.Command{
		Use: "check [FILE...]", Short: "Check manifests as Kubernetes and pcepd would, with no server; - is standard input",
		Example: "  pcectl check config/samples/core.yaml config/samples/paths.yaml",
		PreRunE: func(*cobra.Command, []string) error { return o.checkOutput() },
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(files)+len(args) == 0 {
				return errors.New("FILE is missing: name the manifests, a folder of them, or - for standard input")
			}
			cfg, warnings, err := manifest.Load(append(files, args...), cmp.Or(o.cluster, "default"))
			for _, warning := range warnings {
				warn(cmd, warning)
			}
			if err != nil {
				return err
			} else if strict && len(warnings) > 0 {
				return errors.New("there are warnings, and --strict is set")
			}
			var nodes, links int
			if cfg.Topology != nil {
				nodes, links = len(cfg.Topology.Nodes), len(cfg.Topology.Links)
			}
			counts := map[string]int{"peers": len(cfg.Peers), "nodes": nodes, "links": links, "intents": len(cfg.Intents), "warnings": len(warnings)}
			return printer{cmd.OutOrStdout(), o.output}.print(counts, func(row row) {
				row(fmt.Sprintf("valid: PCCPeers %d, nodes %d, links %d, intents %d", len(cfg.Peers), nodes, links, len(cfg.Intents)))
			})
		},
	}
	cmd.Flags().StringArrayVarP(&files, "filename", "f", nil, "a file or folder, as for kubectl and pcepd")
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	return cmd
}
