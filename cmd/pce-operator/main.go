// Command pce-operator runs PCEClusters on Kubernetes.
package main

import (
	"fmt"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/client/config"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/controllers"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

func main() { cli.Main(command()) }

func command() *cobra.Command {
	var options controllers.Options
	var logLevel string
	cmd := &cobra.Command{
		Use:               "pce-operator --image IMAGE --namespace NAMESPACE",
		Short:             "Run PCEClusters on Kubernetes",
		Args:              cobra.NoArgs,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if options.Image == "" || options.Namespace == "" {
				return fmt.Errorf("--image and --namespace are required; see %s --help", cmd.Name())
			}
			structured, err := cli.Logger("json", logLevel)
			if err != nil {
				return err
			}
			logger := logr.FromSlogHandler(structured.Handler())
			log.SetLogger(logger)
			klog.SetLogger(logger)

			kubernetes, err := config.GetConfig()
			if err != nil {
				return err
			}
			manager, err := controllers.Setup(cmd.Context(), kubernetes, options)
			if err != nil {
				return err
			}
			return manager.Start(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Image, "image", "", "the operator's own image, and the default for PCE pods")
	flags.StringVar(&options.EtcdImage, "etcd-image", "gcr.io/etcd-development/etcd:v3.7.4", "the default image of managed etcd")
	flags.StringVar(&options.Namespace, "namespace", "", "the namespace that the operator runs in")
	flags.BoolVar(&options.SingleNamespace, "single-namespace", false, "watch only that namespace")
	options.AllowedEtcdEndpoints = flags.StringSlice("allowed-etcd-endpoints", []string{"*"},
		"the external etcds that PCEClusters may name, each HOST or HOST:PORT; HOST is a name, *.DOMAIN, an address, a prefix or *")
	flags.BoolVar(&options.NoIntentFinalizers, "no-intent-finalizers", false, "let LSPIntents go at once, and delete their LSPs afterwards")
	flags.StringVar(&options.MetricsAddress, "metrics", ":8080", "the address of /metrics")
	flags.StringVar(&options.HealthAddress, "health", ":8081", "the address of /healthz and /readyz")
	flags.StringVar(&logLevel, "log-level", "info", "debug, info, warn or error")
	cmd.AddCommand(gateCommand())
	return cmd
}
