package pcectl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// maxChoices bounds the LSPs that an error or a completion offers.
const maxChoices = 100

func (o *options) lsp() *cobra.Command {
	var peer string
	var plspID uint32
	cmd := &cobra.Command{
		Use: "lsp [NAME]", Short: "Show one LSP, or an intent's, in full: its route, its constraints, and why it is there", Args: cobra.MaximumNArgs(1),
		Example: "  pcectl lsp pe1-to-pe2\n  pcectl lsp --peer pe1 --plsp-id 7", ValidArgsFunction: forArguments(1, o.completeLSPs),
		RunE: o.run(func(ctx context.Context, c *call, args []string) (err error) {
			if len(args) == 1 && plspID == 0 {
				peer, plspID, err = c.findByName(ctx, args[0], peer)
			} else if len(args) == 1 || peer == "" || plspID == 0 {
				err = errors.New("give either the LSP's NAME, or both --peer and --plsp-id")
			}
			if err != nil {
				return err
			}
			lsp, err := c.LSP(ctx, peer, plspID)
			if err != nil {
				return err
			}
			return c.print(lsp, func(row row) { describeLSP(row, &lsp) })
		}),
	}
	cmd.Flags().StringVar(&peer, "peer", "", "the LSP's router, if several have an LSP of that name")
	cmd.Flags().Uint32Var(&plspID, "plsp-id", 0, "with --peer, in place of the name")
	_ = cmd.RegisterFlagCompletionFunc("peer", o.completePeers)
	return cmd
}

// findByName tries name as an LSP's whole name, then as an intent's, and then as a part of one LSP's name.
func (c *call) findByName(ctx context.Context, name, peer string) (string, uint32, error) {
	found, errFind := c.findAll(ctx, admin.FindQuery{LSPQuery: admin.LSPQuery{Peer: peer, Name: name}})
	intents, errIntents := c.Intents(ctx)
	if err := cmp.Or(errFind, errIntents); err != nil {
		return "", 0, err
	}
	matches := slices.DeleteFunc(slices.Clone(found.LSPs), func(l admin.FoundLSP) bool { return l.Name != name })
	if i := slices.IndexFunc(intents, func(i admin.Intent) bool { return i.Name == name }); i >= 0 && len(matches) == 0 {
		if intent := intents[i]; intent.PLSPID == 0 {
			return "", 0, fmt.Errorf("the intent %s has no LSP: %s", name, cmp.Or(intent.Message, string(intent.Phase)))
		}
		return intents[i].Peer, intents[i].PLSPID, nil
	} else if len(matches) == 0 {
		matches = found.LSPs
	}
	switch len(matches) {
	case 0:
		return "", 0, fmt.Errorf("no LSP has %q in its name; `pcectl lsps` lists them all", name)
	case 1:
		return matches[0].Peer, matches[0].PLSPID, nil
	}
	return "", 0, fmt.Errorf("%d LSPs match, such as %s of %s and %s of %s; give the whole name, and --peer if routers share it",
		len(matches), matches[0].Name, matches[0].Peer, matches[1].Name, matches[1].Peer)
}

func (o *options) completeLSPs(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return o.ask(cmd, func(ctx context.Context, c *call) (names []string) {
		page, _ := c.Find(ctx, admin.FindQuery{LSPQuery: admin.LSPQuery{Name: typed, Limit: maxChoices}})
		for _, lsp := range page.LSPs {
			names = append(names, lsp.Name)
		}
		return names
	})
}

func describeLSP(row row, l *admin.LSPDetail) {
	optional := func(title string, value any) {
		if text := cell(value); text != "-" {
			row(title, text)
		}
	}
	row("LSP:", l.Name)
	optional("Intent:", l.Intent)
	row("Router:", fmt.Sprintf("%s, PLSP-ID %d, LSP-ID %d", l.Peer, l.PLSPID, l.LSPID))
	optional("Known via:", l.Via)
	row("Ends:", cell(l.Source)+" to "+cell(l.Destination))
	delegation := "not delegated"
	if l.Delegated {
		delegation = "delegated"
	}
	row("State:", fmt.Sprintf("%s, %s, %s", l.State, l.SetupType, delegation))
	optional("Error code:", blank(l.ErrorCode))
	if l.Color != nil {
		row("Color:", *l.Color)
	}
	optional("Binding SID:", l.BindingSID)
	row("Constraints:", describeConstraints(l))
	if c := l.Control; c != nil {
		row("Why:", strings.Trim(fmt.Sprintf("%s, %s", c.State, explanation(c.Reason, c.Message)), ", "))
		if m := c.LastMove; m != nil {
			row("Last move:", fmt.Sprintf("%s ago, %s", age(m.Time), explanation(m.Reason, m.Message)))
		}
	}
	row("Path:", l.Hops)
	optional("Recorded path:", l.RecordedHops)
	for _, other := range l.OtherPaths {
		row(fmt.Sprintf("LSP-ID %d:", other.LSPID), other.State+", "+cell(other.Hops))
	}
	optional("Route is lost:", l.Lost)
	if len(l.Links) > 0 {
		row("Costs:", describeCosts(l.Costs))
		printShares(row, l.Links)
	}
}

func printShares(row row, shares []admin.LinkShare) {
	row()
	row("FROM", "TO", "SHARE")
	for _, share := range shares {
		row(share.From, share.To, fmt.Sprintf("%.3g%%", 100*share.Fraction))
	}
}

func explanation(reason admin.Reason, message string) string {
	return strings.Trim(string(reason)+": "+message, ": ")
}

func describeCosts(c topology.Costs) string {
	hops := "hops"
	if c.Hops == 1 {
		hops = "hop"
	}
	return fmt.Sprintf("IGP %d, TE %d, delay %s, %d %s", c.IGP, c.TE, cell(blank(c.Delay)), c.Hops, hops)
}

func describeConstraints(l *admin.LSPDetail) string {
	c := l.Constraints
	parts := []string{"lowest " + string(cmp.Or(c.Metric, topology.IGP))}
	add := func(title string, value any) {
		if text := cell(value); !slices.Contains([]string{"-", "0", "0s", "[]"}, text) {
			parts = append(parts, title+" "+text)
		}
	}
	affinities := func(mask uint32) (set []int) {
		for bit := range 32 {
			if mask>>bit&1 == 1 {
				set = append(set, bit)
			}
		}
		return set
	}
	add("bandwidth", bits(c.Bandwidth))
	add("IGP at most", c.Max.IGP)
	add("TE at most", c.Max.TE)
	add("delay at most", c.Max.Delay)
	add("hops at most", c.Max.Hops)
	add("SIDs at most", l.MSD)
	add("exclude any of", affinities(c.ExcludeAny))
	add("include any of", affinities(c.IncludeAny))
	add("include all of", affinities(c.IncludeAll))
	add("avoid nodes", c.ExcludeNodes)
	for _, ends := range c.ExcludeLinks {
		add("avoid link", ends[:])
	}
	add("avoid SRLGs", c.ExcludeSRLGs)
	add("avoid", l.Exclude)
	add("pass", l.Include)
	for _, waypoint := range c.Waypoints {
		add("pass", waypoint.Node)
	}
	add("protection", c.Protection)
	return strings.Join(parts, "; ")
}
