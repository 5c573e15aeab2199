package pcectl

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

type failureFlags struct {
	topology.Outage
	links, interfaces []string
	srlgs             []uint
}

func (o *options) whatIf() *cobra.Command {
	var p failureFlags
	cmd := &cobra.Command{
		Use: "what-if", Short: "Show what a failure would do to LSPs and links, and change nothing", Args: cobra.NoArgs,
		Example: "  pcectl what-if --link p1,p2\n  pcectl what-if --node p1 --srlg 7", PreRunE: p.complete,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			outcome, err := c.WhatIf(ctx, p.Outage)
			if err != nil {
				return err
			}
			return c.print(outcome, func(row row) { printOutcome(row, outcome) })
		}),
	}
	f := cmd.Flags()
	f.StringSliceVar(&p.Nodes, "node", nil, "these nodes fail")
	f.StringArrayVar(&p.links, "link", nil, "all links between `A,B` fail")
	f.StringSliceVar(&p.interfaces, "interface", nil, "the links with these interface addresses fail")
	f.UintSliceVar(&p.srlgs, "srlg", nil, "all links of these SRLGs fail")
	_ = cmd.RegisterFlagCompletionFunc("node", o.completeNodes)
	_ = cmd.RegisterFlagCompletionFunc("link", o.completeLinks)
	return cmd
}

func (p *failureFlags) complete(*cobra.Command, []string) error {
	var errLinks, errSRLGs error
	p.Links, errLinks = parsePairs("--link", p.links)
	p.SRLGs, errSRLGs = parseSRLGs(p.srlgs)
	for _, text := range p.interfaces {
		address, err := netip.ParseAddr(text)
		if err != nil {
			return fmt.Errorf("--interface %q is not an address", text)
		}
		p.Interfaces = append(p.Interfaces, address)
	}
	if err := errors.Join(errLinks, errSRLGs); err != nil || len(p.Parts()) > 0 {
		return err
	}
	return errors.New("say what fails, with --node, --link, --interface or --srlg")
}

func printOutcome(row row, outcome admin.WhatIf) {
	n := outcome.Counts
	row(fmt.Sprintf("LSPs: %d would have no path, %d would be moved, %d would follow the IGP, %d are left to their routers.",
		n[admin.Stranded], n[admin.WouldMove], n[admin.FollowsIGP], n[admin.LeftToRouter]))
	if total := n[admin.Stranded] + n[admin.WouldMove] + n[admin.FollowsIGP] + n[admin.LeftToRouter]; total > len(outcome.LSPs) {
		row(fmt.Sprintf("The worst %d follow.", len(outcome.LSPs)))
	}
	for i, lsp := range outcome.LSPs {
		if i == 0 {
			row()
			row("PEER", "PLSP-ID", "LSP", "FATE", "NEW PATH, OR WHY NONE")
		}
		if len(lsp.Nodes) > 0 {
			lsp.Message = strings.Join(lsp.Nodes, " > ")
		}
		row(lsp.Peer, lsp.PLSPID, lsp.Name, lsp.Fate, lsp.Message)
	}
	for i, link := range outcome.Links {
		if i == 0 {
			row()
			row("FROM", "TO", "BOOKED NOW", "AFTER", "BANDWIDTH", "FULL")
		}
		var full string
		if link.Bandwidth != nil {
			full = fmt.Sprintf("%.0f%%", 100*float64(link.After)/float64(max(*link.Bandwidth, 1)))
		}
		row(link.From, link.To, bits(link.Before), bits(link.After), capacity(link.Bandwidth), full)
	}
}
