package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (o *options) lsps() *cobra.Command {
	var q admin.FindQuery
	var delegated bool
	var color uint32
	cmd := &cobra.Command{
		Use: "lsps [PEER]", Short: "List the LSPs of all routers, or of one", Args: cobra.MaximumNArgs(1), ValidArgsFunction: forArguments(1, o.completePeers),
		Example: "  pcectl lsps --link p1,pe2\n  pcectl lsps pe1 --color 100",
	}
	f := cmd.Flags()
	cmd.RunE = o.run(func(ctx context.Context, c *call, args []string) error {
		if len(args) == 1 {
			q.Peer = args[0]
		}
		if f.Changed("delegated") {
			q.Delegated = &delegated
		}
		if f.Changed("color") {
			q.Color = &color
		}
		page, err := c.findAll(ctx, q)
		if err != nil {
			return err
		}
		if page.Next != "" && c.format == "table" {
			defer cmd.PrintErrf("more with --after %s\n", cell(page.Next))
		}
		return c.print(page, func(row row) { printLSPs(row, page.LSPs, q.Peer == "") })
	})
	f.IntVar(&q.Limit, "limit", 0, "print one page of this many LSPs; 0 is all")
	f.StringVar(&q.After, "after", "", "begin after the page that printed this; with PEER it is a PLSP-ID")
	f.StringVar(&q.Name, "name", "", "only LSPs with this in their name")
	f.StringVar(&q.State, "state", "", "only Down, Up, Active, GoingDown or GoingUp")
	f.StringVar(&q.SetupType, "setup-type", "", "only RSVP, SR, SRv6 or PCECC")
	f.StringVar(&q.Destination, "destination", "", "only LSPs to this address")
	f.StringVar(&q.EndPoint, "end-point", "", "only LSPs from or to this node or address")
	f.StringVar(&q.Node, "node", "", "only LSPs from, through or to this node")
	f.StringVar(&q.Link, "link", "", "only LSPs on the links between `A,B`, or on the link with this interface address")
	f.Uint32Var(&color, "color", 0, "only SR Policies of this colour")
	f.BoolVar(&delegated, "delegated", false, "only delegated LSPs; with =false only the others")
	completeWith(cmd, "state", "Down", "Up", "Active", "GoingDown", "GoingUp")
	completeWith(cmd, "setup-type", "RSVP", "SR", "SRv6", "PCECC")
	for flag, complete := range map[string]cobra.CompletionFunc{"end-point": o.completeNodes, "node": o.completeNodes, "link": o.completeLinks} {
		_ = cmd.RegisterFlagCompletionFunc(flag, complete)
	}
	return cmd
}

// findAll joins pages until it has q.Limit LSPs, or with no limit all.
func (c *call) findAll(ctx context.Context, q admin.FindQuery) (admin.FoundLSPs, error) {
	all := admin.FoundLSPs{LSPs: []admin.FoundLSP{}}
	for limited := q.Limit != 0; ; {
		page, err := c.find(ctx, q)
		all.LSPs, all.Next, q.After = append(all.LSPs, page.LSPs...), page.Next, page.Next
		if limited {
			q.Limit -= len(page.LSPs)
		}
		if err != nil || page.Next == "" || limited && q.Limit <= 0 {
			return all, err
		}
	}
}

// find uses /v1/lsps where that can answer the query, because the first release has no /v1/find.
func (c *call) find(ctx context.Context, q admin.FindQuery) (admin.FoundLSPs, error) {
	if q.Peer == "" || q != (admin.FindQuery{LSPQuery: q.LSPQuery}) {
		return c.Find(ctx, q)
	}
	page, err := c.LSPPage(ctx, q.LSPQuery)
	found := admin.FoundLSPs{Next: page.Next}
	for _, lsp := range page.LSPs {
		found.LSPs = append(found.LSPs, admin.FoundLSP{Peer: q.Peer, LSP: lsp})
	}
	return found, err
}

func printLSPs(row row, lsps []admin.FoundLSP, withPeer bool) {
	row = withVia(row, slices.ContainsFunc(lsps, func(l admin.FoundLSP) bool { return l.Via != "" }))
	line := func(peer string, cells ...any) {
		if withPeer {
			cells = slices.Insert(cells, 0, any(peer))
		}
		row(cells...)
	}
	line("PEER", "PLSP-ID", "NAME", "DESTINATION", "TYPE", "STATE", "DELEGATED", "BANDWIDTH", "COLOR", "BSID", "PATH", "WHY", "VIA")
	for _, lsp := range lsps {
		var why admin.Reason
		if lsp.Control != nil {
			why = lsp.Control.Reason
		}
		for _, p := range append([]admin.Path{lsp.Path}, lsp.OtherPaths...) {
			var bandwidth, color string
			if p.Bandwidth > 0 {
				bandwidth = bits(uint64(p.Bandwidth))
			}
			if p.Color != nil {
				color = fmt.Sprint(*p.Color)
			}
			line(lsp.Peer, lsp.PLSPID, lsp.Name, p.Destination, p.SetupType, p.State, p.Delegated, bandwidth, color, p.BindingSID, p.Hops, why, lsp.Via)
		}
	}
}
