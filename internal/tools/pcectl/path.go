package pcectl

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/pce-operator/pce-operator/internal/tools/topofile"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

type pathFlags struct {
	admin.PathQuery
	metric, bandwidth                         string
	excludeAny, includeAny, includeAll, srlgs []uint
	links                                     []string
}

func (o *options) path() *cobra.Command {
	var p pathFlags
	cmd := &cobra.Command{
		Use: "path FROM TO", Short: "Compute a path between two nodes, and book nothing", Args: cobra.ExactArgs(2),
		Example: "  pcectl path pe1 pe2 --bandwidth 10G --exclude-link p1,p2",
		PreRunE: p.complete, ValidArgsFunction: forArguments(2, o.completeNodes),
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			path, err := c.Path(ctx, p.PathQuery)
			if err != nil {
				return err
			}
			return c.print(path, func(row row) {
				row("Nodes:", strings.Join(path.Nodes, " > "))
				row("Route:", strings.Join(path.Hops, " "))
				row("Costs:", fmt.Sprintf("IGP %d, TE %d, delay %s, %d hops", path.Costs.IGP, path.Costs.TE, cell(blank(path.Costs.Delay)), path.Costs.Hops))
			})
		}),
	}
	f, c := cmd.Flags(), &p.Constraints
	f.StringVar(&p.SetupType, "setup-type", "SR", "SR or RSVP")
	f.IntVar(&p.MSD, "msd", 0, "the most SIDs; 0 is any number")
	f.StringVar(&p.metric, "metric", "IGP", "what to minimize: IGP, TE, Delay or Hops")
	f.StringVar(&p.bandwidth, "bandwidth", "0", "bit/s that must be free, such as 10G")
	f.Uint64Var(&c.Max.IGP, "max-igp", 0, "bound on the IGP metric")
	f.Uint64Var(&c.Max.TE, "max-te", 0, "bound on the TE metric")
	f.Uint64Var(&c.Max.Hops, "max-hops", 0, "bound on the number of links")
	f.DurationVar(&c.Max.Delay, "max-delay", 0, "bound on the delay")
	f.UintSliceVar(&p.excludeAny, "exclude-any", nil, "avoid links with any of these affinities")
	f.UintSliceVar(&p.includeAny, "include-any", nil, "take only links with one of these affinities")
	f.UintSliceVar(&p.includeAll, "include-all", nil, "take only links with all of these affinities")
	f.StringSliceVar(&c.ExcludeNodes, "exclude-node", nil, "avoid these nodes")
	f.StringArrayVar(&p.links, "exclude-link", nil, "avoid the links between `A,B`")
	f.UintSliceVar(&p.srlgs, "exclude-srlg", nil, "avoid these SRLGs")
	completeWith(cmd, "setup-type", "SR", "RSVP")
	completeWith(cmd, "metric", "IGP", "TE", "Delay", "Hops")
	_ = cmd.RegisterFlagCompletionFunc("exclude-node", o.completeNodes)
	_ = cmd.RegisterFlagCompletionFunc("exclude-link", o.completeLinks)
	return cmd
}

func (p *pathFlags) complete(cmd *cobra.Command, args []string) error {
	p.From, p.To = args[0], args[1]
	c := &p.Constraints
	c.Metric = topology.Metric(p.metric)
	bandwidth, err := parseBandwidth(cmd, p.bandwidth)
	if err != nil {
		return err
	}
	c.Bandwidth = uint64(bandwidth.Value())
	for mask, affinities := range map[*uint32][]uint{&c.ExcludeAny: p.excludeAny, &c.IncludeAny: p.includeAny, &c.IncludeAll: p.includeAll} {
		for _, bit := range affinities {
			if bit > 31 {
				return fmt.Errorf("affinity %d is not a bit from 0 to 31", bit)
			}
			*mask |= 1 << bit
		}
	}
	for _, srlg := range p.srlgs {
		if srlg > math.MaxUint32 {
			return fmt.Errorf("SRLG %d does not fit in 32 bits", srlg)
		}
		c.ExcludeSRLGs = append(c.ExcludeSRLGs, uint32(srlg))
	}
	for _, link := range p.links {
		a, b, ok := strings.Cut(link, ",")
		if !ok {
			return fmt.Errorf("--exclude-link %q is not two nodes with a comma between", link)
		}
		c.ExcludeLinks = append(c.ExcludeLinks, [2]string{a, b})
	}
	return nil
}

// parseBandwidth reads the flag --bandwidth, and warns of a plain number that is too small to be meant.
func parseBandwidth(cmd *cobra.Command, text string) (*resource.Quantity, error) {
	bandwidth, ok := topofile.ParseBandwidth(text)
	if !ok {
		return nil, fmt.Errorf("--bandwidth %q is not bit/s, such as 100G", text)
	}
	if n := bandwidth.Value(); n > 0 && n < 1e6 && fmt.Sprint(n) == text {
		cmd.PrintErrf("--bandwidth %d has no unit, and is read as bit/s; for Gbit/s write %[1]dG\n", n)
	}
	return bandwidth, nil
}
