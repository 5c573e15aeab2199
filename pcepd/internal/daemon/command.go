package daemon

import (
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/settings/manifest"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/internal/tools/livedemo"
	"github.com/pce-operator/pce-operator/pcepd/internal/demo"
)

// Command returns the command line of pcepd.
func Command() *cobra.Command {
	root := &cobra.Command{Use: "pcepd", Short: "A stateful PCE that keeps its LSP database in etcd"}
	demos := &cobra.Command{
		Use: "demo", Short: "Kill an instance, and show what routers send to the next one", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			self, err := os.Executable()
			if err != nil {
				return err
			}
			return demo.Run(cmd.Context(), self, cmd.OutOrStdout())
		},
	}
	demos.AddCommand(livedemo.Command())
	root.AddCommand(serveCommand(), withdrawCommand(), demos)
	return root
}

func serveCommand() *cobra.Command {
	var o Options
	var files []string
	var logFormat, logLevel string
	cmd := &cobra.Command{
		Use: "serve", Short: "Run an instance", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Log, err = cli.Logger(logFormat, logLevel); err != nil {
				return err
			}
			if len(files) > 0 {
				var warnings []string
				if o.Config, warnings, err = manifest.Load(files, o.Cluster); err != nil {
					return err
				}
				for _, warning := range warnings {
					o.Log.Warn("in the manifests", "warning", warning)
				}
			}
			return Run(cmd.Context(), o)
		},
	}
	host, _ := os.Hostname()
	f := cmd.Flags()
	f.StringVar(&o.Listen, "listen", "127.0.0.1:4189", "address for PCEP")
	f.StringVar(&o.BGPListen, "bgp-listen", "", "address for the BGP-LS speakers that TopologyFeeds declare; off by default")
	f.StringVar(&o.Admin, "admin", "127.0.0.1:8189", "address for the admin API; off loopback it needs a token")
	f.StringVar(&o.AdminTokenFile, "admin-token-file", "", "file with the admin API's bearer token")
	f.StringVar(&o.Metrics, "metrics", "127.0.0.1:9189", "address for /metrics, /healthz and /readyz")
	f.BoolVar(&o.Profiling, "profiling", false, "serve /debug/pprof/ at the metrics address")
	f.StringVar(&o.Cluster, "cluster", "default", "instances with the same etcd and cluster name are one PCE")
	f.StringVar(&o.Instance, "instance", host, "this instance's name")
	f.StringArrayVarP(&files, "filename", "f", nil, "manifests, in a file or a folder, that replace the stored configuration")
	f.BoolVar(&o.AdmitAny, "admit-any", false, "with no configuration, admit any PCC even off loopback")
	f.BoolVar(&o.WaitForConfig, "wait-for-config", false, "with no configuration, wait for one to be stored")
	o.Etcd.addFlags(cmd)
	f.StringVar(&o.TLS.CA, "tls-ca-file", "", "CAs of routers' certificates, for PCEPS")
	f.StringVar(&o.TLS.Cert, "tls-cert-file", "", "the PCE's certificate, for PCEPS")
	f.StringVar(&o.TLS.Key, "tls-key-file", "", "key of the PCE's certificate")
	f.DurationVar(&o.DrainDelay, "drain-delay", 0, "on SIGTERM, how long to serve on while not ready")
	f.DurationVar(&o.DrainPeriod, "drain-period", 2*time.Second, "then, the most time over which sessions are closed")
	f.StringVar(&logFormat, "log-format", "text", "text or json")
	f.StringVar(&logLevel, "log-level", "info", "debug, info, warn or error")
	cmd.MarkFlagsMutuallyExclusive("admit-any", "wait-for-config")
	return cmd
}
