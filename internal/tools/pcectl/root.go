// Package pcectl is the command line of the admin API.
package pcectl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/client-go/tools/clientcmd"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// options is the flags that all commands have.
type options struct {
	address, tokenFile string
	kubeconfig         clientcmd.ClientConfigLoadingRules
	overrides          clientcmd.ConfigOverrides
	cluster            string
	output             string
}

// call is one command's connection and output.
type call struct {
	*admin.Client
	printer
	// cluster is nil without Kubernetes.
	cluster *v1alpha1.PCECluster
}

// Command returns the root command, to be shown under a name.
func Command(name string) *cobra.Command {
	o := &options{kubeconfig: *clientcmd.NewDefaultClientConfigLoadingRules()}
	root := &cobra.Command{
		Use: "pcectl", Short: "Inspect and operate a cluster of PCEs", Annotations: map[string]string{cobra.CommandDisplayNameAnnotation: name},
		Long: "Inspect and operate a PCECluster through the kubeconfig, or any pcepd with --address.",
	}
	f := root.PersistentFlags()
	f.StringVar(&o.address, "address", "", "a pcepd's admin address, in place of Kubernetes; also $PCECTL_ADDRESS")
	f.StringVar(&o.tokenFile, "token-file", "", "file with that pcepd's admin token; also $PCECTL_TOKEN, the token itself")
	f.StringVar(&o.kubeconfig.ExplicitPath, "kubeconfig", "", "the kubeconfig file")
	f.StringVar(&o.overrides.CurrentContext, "context", "", "the kubeconfig's context")
	f.StringVarP(&o.overrides.Context.Namespace, "namespace", "n", "", "the PCECluster's namespace")
	f.StringVar(&o.cluster, "cluster", "", "the PCECluster, if the namespace has several")
	f.StringVarP(&o.output, "output", "o", "table", "table, json or yaml")
	completeWith(root, "output", formats...)
	root.AddCommand(
		o.status(), o.ui(), o.watch(), o.peers(), o.pces(), o.feeds(), o.resync(), o.reset(), o.labels(),
		o.lsps(), o.lsp(), o.intents(), o.path(), o.whatIf(), o.maintenances(), o.topology(), o.check())
	return root
}

// checkOutput refuses an --output that is neither one of formats nor one of more.
func (o *options) checkOutput(more ...string) error {
	if known := slices.Concat(formats, more); !slices.Contains(known, o.output) {
		return fmt.Errorf("--output is %q, not one of %s", o.output, strings.Join(known, ", "))
	}
	return nil
}

// adminAddress is empty if the cluster is reached through Kubernetes.
func (o *options) adminAddress() string { return cmp.Or(o.address, os.Getenv("PCECTL_ADDRESS")) }

// run returns a RunE that connects to the cluster and then calls body.
func (o *options) run(body func(context.Context, *call, []string) error, moreFormats ...string) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := o.checkOutput(moreFormats...); err != nil {
			return err
		}
		ctx, cancel := context.WithCancel(cmd.Context())
		defer cancel()
		c, err := o.connect(ctx, cmd.OutOrStdout())
		if err != nil {
			return err
		}
		if err := body(ctx, c, args); err != nil {
			return errors.New(cell(cli.ExplainAdminError(err)))
		}
		return nil
	}
}

// connect reaches the admin API. Through Kubernetes it forwards a port until ctx ends.
func (o *options) connect(ctx context.Context, out io.Writer) (*call, error) {
	c := &call{printer: printer{out, o.output}}
	address := o.adminAddress()
	if address == "" {
		return c, o.throughKubernetes(ctx, c)
	}
	root, errAddress := cli.AdminURL(address)
	token, errToken := cli.ReadToken(o.tokenFile)
	c.Client = &admin.Client{URL: root, Token: cmp.Or(token, os.Getenv("PCECTL_TOKEN"))}
	return c, errors.Join(errAddress, errToken)
}

// peerCommand is a command whose argument is a peer's ID.
func (o *options) peerCommand(name, short string, body func(context.Context, *call, string) error) *cobra.Command {
	return &cobra.Command{
		Use: name + " PEER", Short: short, Args: cobra.ExactArgs(1), ValidArgsFunction: forArguments(1, o.completePeers),
		RunE: o.run(func(ctx context.Context, c *call, args []string) error { return body(ctx, c, args[0]) }),
	}
}
