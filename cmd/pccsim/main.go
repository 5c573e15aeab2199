// Command pccsim emulates routers that speak RFC 8232, against any PCE, and a BGP-LS speaker.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

type flags struct {
	fleet.Simulation
	capabilities, verify, tokenFile string
	tls                             cli.TLSFiles
	feed                            feedFlags
	serverName                      string
}

func main() {
	var o flags
	cmd := &cobra.Command{
		Use: "pccsim", Short: "Emulate routers that speak RFC 8232", Args: cobra.NoArgs,
		Example: "  pccsim --pce 127.0.0.1 --pccs 100 --lsps 500 --churn 50",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.complete(); err != nil {
				return err
			}
			return cli.ExplainAdminError(o.run(cmd.Context(), cmd.OutOrStdout()))
		},
	}
	f := cmd.Flags()
	f.StringSliceVar(&o.PCEs, "pce", []string{"127.0.0.1:4189"}, "the PCE's addresses; each connection takes one that answers")
	f.IntVar(&o.PCCs, "pccs", 4, "number of routers")
	f.IntVar(&o.LSPs, "lsps", 80, "LSPs of each router")
	f.StringVar(&o.Prefix, "id-prefix", "pcc", "each router's SPEAKER-ENTITY-ID is this and its number, from 1")
	f.TextVar(&o.Source, "source", netip.Addr{}, "the first router's own `address`, which the others count up from")
	f.Float64Var(&o.Churn, "churn", 0, "changes a second, over all routers")
	f.DurationVar(&o.Duration, "duration", 0, "how long to run; 0 is until interrupted")
	f.Uint64Var(&o.Seed, "seed", 1, "the same seed makes the same LSPs")
	f.StringVar(&o.capabilities, "capabilities", "SDFT", "RFC 8232 flags: S avoidance, D delta, F triggered initial sync, T triggered resync")
	f.BoolVar(&o.Router.Labels, "labels", false, "keep a label table for a central controller")
	f.Uint8Var(&o.Router.SRv6MSD, "srv6-msd", 0, "the most SRv6 SIDs that a router imposes; 0 is no SRv6")
	f.Uint8Var(&o.Router.Keepalive, "keepalive", 30, "seconds between Keepalives")
	f.IntVar(&o.Router.History, "history", 10_000, "removed LSPs that each router remembers for deltas")
	f.DurationVar(&o.Router.MinBackoff, "min-backoff", time.Second, "first wait before a reconnect")
	f.DurationVar(&o.Router.MaxBackoff, "max-backoff", 30*time.Second, "longest wait before a reconnect")
	f.StringVar(&o.verify, "verify", "", "`address` of pcepd's admin API, to compare with the routers after --duration")
	f.StringVar(&o.tokenFile, "token-file", "", "file with the admin API's token")
	f.StringVar(&o.tls.CA, "tls-ca-file", "", "CAs of the PCE's certificate, for PCEPS")
	f.StringVar(&o.tls.Cert, "tls-cert-file", "", "the routers' certificate")
	f.StringVar(&o.tls.Key, "tls-key-file", "", "key of the routers' certificate")
	f.StringVar(&o.serverName, "tls-server-name", "", "name in the PCE's certificate; by default its address")
	o.feed.register(cmd)
	cli.Main(cmd)
}

// complete checks the flags, and fills in what follows from them.
func (o *flags) complete() (err error) {
	const maxPCCs, maxLSPs = 100_000, 500_000
	switch {
	case o.PCCs < 0 || o.PCCs == 0 && len(o.feed.PCEs) == 0 || o.PCCs > maxPCCs || o.LSPs < 0 || o.LSPs > maxLSPs:
		return fmt.Errorf("--pccs must be from 1 to %d, or 0 with --bgp-ls, and --lsps from 0 to %d", maxPCCs, maxLSPs)
	case len(o.PCEs) == 0:
		return errors.New("--pce needs an address")
	case o.Churn < 0 || o.Router.History < 1 || o.Router.MinBackoff <= 0:
		return errors.New("--churn must not be negative, and --history and --min-backoff must be positive")
	case o.verify != "" && o.Duration <= 0:
		return errors.New("--verify needs --duration")
	}
	if err := o.feed.complete(); err != nil {
		return err
	}
	letters := map[rune]pcep.StatefulFlags{
		'S': pcep.IncludeDBVersion, 'D': pcep.DeltaLSPSync, 'F': pcep.TriggeredInitialSync, 'T': pcep.TriggeredResync,
	}
	o.Router.Capabilities = pcc.RFC8231
	for _, letter := range o.capabilities {
		if letters[letter] == 0 {
			return fmt.Errorf("--capabilities has %q, which is none of S, D, F and T", letter)
		}
		o.Router.Capabilities |= letters[letter]
	}
	if o.tls.Given() {
		if o.Router.TLS, err = o.tls.Load(); err != nil {
			return err
		}
		if o.Router.TLS.ServerName = o.serverName; o.serverName == "" {
			o.Router.TLS.ServerName, _, _ = net.SplitHostPort(fleet.WithPort(o.PCEs[0]))
		}
	}
	if o.verify != "" {
		o.Verify = &admin.Client{}
		if o.Verify.URL, err = cli.AdminURL(o.verify); err != nil {
			return fmt.Errorf("--verify: %w", err)
		}
		o.Verify.Token, err = cli.ReadToken(o.tokenFile)
	}
	return err
}

// run runs the routers, the speaker, or both. The speaker has the first router's address.
func (o *flags) run(ctx context.Context, out io.Writer) error {
	if len(o.feed.PCEs) == 0 {
		return o.Run(ctx, out)
	}
	o.feed.Source, o.feed.Seed = o.Source, o.Seed
	feedCtx, stop := context.WithCancel(ctx)
	defer stop()
	if o.PCCs == 0 {
		if o.Duration > 0 {
			feedCtx, stop = context.WithTimeout(feedCtx, o.Duration)
			defer stop()
		}
		return o.feed.Run(feedCtx, out)
	}
	feed := make(chan error)
	go func() { feed <- o.feed.Run(feedCtx, out) }()
	err := o.Run(ctx, out)
	stop()
	return errors.Join(err, <-feed)
}
