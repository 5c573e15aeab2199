// Command pcerelay holds routers' PCEP sessions while the PCE's instances come and go.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
)

func main() {
	o := relay.DefaultOptions()
	var logFormat, logLevel string
	cmd := &cobra.Command{
		Use: "pcerelay", Short: "Give any router RFC 8232, and a session that outlives the PCE's instances", Args: cobra.NoArgs,
		Example: "  pcerelay --listen :4189 --pce pce.example.net --metrics 127.0.0.1:9190",
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Log, err = cli.Logger(logFormat, logLevel); err != nil {
				return err
			}
			cli.PaceCollector()
			r, err := relay.Listen(cmd.Context(), o)
			if err == nil {
				r.Serve(cmd.Context())
			}
			return err
		},
	}
	host, _ := os.Hostname()
	f := cmd.Flags()
	f.StringVar(&o.Listen, "listen", "127.0.0.1:4189", "address for the routers")
	f.StringSliceVar(&o.PCEs, "pce", nil, "addresses or names of the PCE's instances, or of its Service; the port is 4189 by default")
	f.StringVar(&o.Metrics, "metrics", "", "address for /metrics, /healthz and /readyz; none by default")
	f.StringVar(&o.BGPListen, "bgp-listen", "", "address for BGP-LS speakers, whose sessions are passed on to the PCE; none by default")
	f.StringVar(&o.Name, "name", host, "this relay's name in the routers' status")
	f.DurationVar(&o.Hold, "hold", o.Hold, "how long a router's session lasts without a PCE")
	f.DurationVar(&o.PCETimeout, "pce-timeout", o.PCETimeout, "silence after which a PCE instance is given up")
	f.DurationVar(&o.StateTimeout, "state-timeout", o.StateTimeout, "how long a router's LSPs are kept after its session")
	f.IntVar(&o.MaxSessions, "max-sessions", o.MaxSessions, "the most connections from routers")
	f.IntVar(&o.MaxLSPs, "max-lsps", o.MaxLSPs, "the most LSPs of one router")
	f.StringVar(&o.MD5KeysFile, "md5-keys-file", "", "routers' TCP-MD5 keys: on each line an address or prefix, a space and the key")
	f.StringVar(&o.TLS.CA, "tls-ca-file", "", "CAs of routers' certificates, for PCEPS")
	f.StringVar(&o.TLS.Cert, "tls-cert-file", "", "the certificate that routers see")
	f.StringVar(&o.TLS.Key, "tls-key-file", "", "key of that certificate")
	f.StringVar(&o.PCETLS.CA, "pce-tls-ca-file", "", "CAs of the PCE's certificate, for PCEPS towards the PCE")
	f.StringVar(&o.PCETLS.Cert, "pce-tls-cert-file", "", "the certificate that the PCE sees")
	f.StringVar(&o.PCETLS.Key, "pce-tls-key-file", "", "key of that certificate")
	f.StringVar(&o.PCEServerName, "pce-tls-server-name", "", "name in the PCE's certificate; by default the one in --pce")
	f.StringVar(&o.KeyFile, "relay-key-file", "", "the cluster's relay key, which the operator gives to managed relays")
	f.DurationVar(&o.DrainDelay, "drain-delay", 0, "on SIGTERM, how long to serve on while not ready")
	f.StringVar(&logFormat, "log-format", "text", "text or json")
	f.StringVar(&logLevel, "log-level", "info", "debug, info, warn or error")
	cli.Main(cmd)
}
