package daemon

import (
	"os"

	"github.com/spf13/cobra"
)

// addFlags defines the flags for etcd. The password is no flag, since other users can read those.
func (o *EtcdOptions) addFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	o.Username, o.Password = os.Getenv("PCEPD_ETCD_USERNAME"), os.Getenv("PCEPD_ETCD_PASSWORD")
	f.StringSliceVar(&o.Endpoints, "etcd", nil, "etcd's URLs; without any, etcd is embedded")
	f.StringVar(&o.DataDir, "data-dir", "pcepd-data", "folder of the embedded etcd")
	f.StringVar(&o.TLS.CA, "etcd-ca-file", "", "CAs of etcd's certificate")
	f.StringVar(&o.TLS.Cert, "etcd-cert-file", "", "client certificate for etcd")
	f.StringVar(&o.TLS.Key, "etcd-key-file", "", "key of the client certificate for etcd")
}
