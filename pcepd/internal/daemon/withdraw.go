package daemon

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

func withdrawCommand() *cobra.Command {
	var etcd EtcdOptions
	var cluster string
	cmd := &cobra.Command{
		Use: "withdraw-versions", Short: "After a restore of etcd, make every router synchronize in full", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			if _, err := os.Stat(etcd.DataDir); err != nil && len(etcd.Endpoints) == 0 {
				return fmt.Errorf("give --etcd, or the --data-dir of an embedded etcd: %w", err)
			}
			client, closeEtcd, err := etcd.connect(ctx, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
			if err != nil {
				return err
			}
			defer closeEtcd()
			store := etcdstore.New(client, cluster)
			peers, err := store.Peers(ctx)
			if err != nil {
				return err
			} else if len(peers) == 0 {
				return fmt.Errorf("etcd has no router under %s: check --cluster", store.Keys)
			}
			if _, err := store.WithdrawVersions(ctx, rand.Text()); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "routers that will synchronize in full: %d\n", len(peers))
			return err
		},
	}
	cmd.Flags().StringVar(&cluster, "cluster", "default", "the cluster's name in etcd; under the operator, NAMESPACE.NAME")
	etcd.addFlags(cmd)
	return cmd
}
