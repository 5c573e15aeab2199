package pcectl

import (
	"context"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
)

// completionTimeout bounds how long the Tab key waits for the cluster.
const completionTimeout = 5 * time.Second

func completeWith(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// ask returns the names that the cluster offers, less any with control characters.
func (o *options) ask(cmd *cobra.Command, names func(context.Context, *call) []string) ([]string, cobra.ShellCompDirective) {
	ctx, cancel := context.WithTimeout(cmd.Context(), completionTimeout)
	defer cancel()
	c, err := o.connect(ctx, io.Discard)
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return slices.DeleteFunc(names(ctx, c), func(name string) bool {
		return strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) })
	}), cobra.ShellCompDirectiveNoFileComp
}

// forArguments completes only a command's first few arguments.
func forArguments(count int, complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) >= count {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(cmd, args, typed)
	}
}

func (o *options) completePeers(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	return o.ask(cmd, func(ctx context.Context, c *call) (ids []string) {
		peers, _ := c.Peers(ctx)
		for _, p := range peers {
			ids = append(ids, p.ID)
		}
		return ids
	})
}

func (o *options) completeNodes(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	return o.ask(cmd, func(ctx context.Context, c *call) (names []string) {
		n, _ := c.Network(ctx, "", 0)
		for _, node := range n.Nodes {
			names = append(names, node.Name)
		}
		return names
	})
}

func (o *options) completeLinks(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	return o.ask(cmd, func(ctx context.Context, c *call) (pairs []string) {
		n, _ := c.Network(ctx, "", 0)
		for _, link := range n.Links {
			pairs = append(pairs, link.A+","+link.B, link.B+","+link.A)
		}
		return slices.Compact(slices.Sorted(slices.Values(pairs)))
	})
}
