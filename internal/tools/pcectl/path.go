package pcectl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

type pathFlags struct {
	admin.PathQuery
	metric, bandwidth                         string
	excludeAny, includeAny, includeAll, srlgs []uint
	links, via, others                        []string
	group                                     admin.DisjointQuery
}

func (o *options) path() *cobra.Command {
	var p pathFlags
	cmd := &cobra.Command{
		Use: "path FROM TO", Short: "Compute a path between two nodes, and book nothing", Args: cobra.ExactArgs(2),
		Example: "  pcectl path pe1 pe2 --bandwidth 10G --exclude-link p1,p2",
		PreRunE: p.complete, ValidArgsFunction: forArguments(2, o.completeNodes),
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			if p.group.Type != "" {
				return p.printGroup(ctx, c)
			}
			path, err := c.Path(ctx, p.PathQuery)
			if err != nil {
				return err
			}
			return c.print(path, func(row row) {
				if printPath(row, path); len(path.Links) >= len(path.Nodes) { // there are equal-cost routes
					printShares(row, path.Links)
				}
			})
		}),
	}
	f, c := cmd.Flags(), &p.Constraints
	f.StringVar(&p.SetupType, "setup-type", "SR", "SR, SRv6 or RSVP")
	f.IntVar(&p.MSD, "msd", 0, "the most SIDs; 0 is any number")
	f.StringVar(&p.metric, "metric", "IGP", "what to minimize: IGP, TE, Delay, Hops or Labels")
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
	f.StringSliceVar(&p.via, "via", nil, "pass these nodes in order; NODE:strict is the very next node")
	f.StringVar((*string)(&c.Protection), "protection", "", "which SIDs to use: Mandatory, Preferred, UnprotectedPreferred or UnprotectedMandatory")
	f.StringVar(&p.group.Type, "disjoint", "", "compute paths that share no Link, Node, SRLG or NodeSRLG")
	f.StringArrayVar(&p.others, "and", nil, "another path's `FROM,TO`; by default there is one more with the same ends")
	f.BoolVar(&p.group.BestEffort, "best-effort", false, "let disjoint paths share where they must")
	f.BoolVar(&p.group.ShortestFirst, "shortest-first", false, "make the first path as short as if it were alone")
	completeWith(cmd, "protection", "Mandatory", "Preferred", "UnprotectedPreferred", "UnprotectedMandatory")
	completeWith(cmd, "disjoint", "Link", "Node", "SRLG", "NodeSRLG")
	_ = cmd.RegisterFlagCompletionFunc("via", o.completeNodes)
	completeWith(cmd, "setup-type", "SR", "SRv6", "RSVP")
	completeWith(cmd, "metric", "IGP", "TE", "Delay", "Hops", "Labels")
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
	for _, via := range p.via {
		node, strict := strings.CutSuffix(via, ":strict")
		c.Waypoints = append(c.Waypoints, topology.Waypoint{Node: node, Strict: strict})
	}
	var errSRLGs, errLinks, errOthers error
	c.ExcludeSRLGs, errSRLGs = parseSRLGs(p.srlgs)
	c.ExcludeLinks, errLinks = parsePairs("--exclude-link", p.links)
	p.group.Others, errOthers = parsePairs("--and", p.others)
	if p.group.Type == "" && (len(p.others) > 0 || p.group.BestEffort || p.group.ShortestFirst) {
		return errors.New("--and, --best-effort and --shortest-first need --disjoint")
	} else if p.group.Type != "" && len(p.others) == 0 {
		p.group.Others = [][2]string{{p.From, p.To}}
	}
	return errors.Join(errSRLGs, errLinks, errOthers)
}

func printPath(row row, path admin.ComputedPath) {
	row("Nodes:", strings.Join(path.Nodes, " > "))
	row("Route:", strings.Join(path.Hops, " "))
	row("Costs:", describeCosts(path.Costs))
}

func (p *pathFlags) printGroup(ctx context.Context, c *call) error {
	paths, err := c.DisjointPaths(ctx, p.PathQuery, p.group)
	if err != nil {
		return err
	}
	return c.print(paths, func(row row) {
		for i, path := range paths {
			if i > 0 {
				row()
			}
			printPath(row, path.ComputedPath)
			row("Disjoint:", path.Disjoint)
		}
	})
}
