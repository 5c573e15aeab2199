package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/etcdgate"
)

func gateCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "etcd-gate", Short: "The init containers of a managed etcd pod", Hidden: true}
	cmd.AddCommand(&cobra.Command{
		Use:   "inspect DATA-DIR RESULT-FILE",
		Short: "Write whether the volume holds a member",
		Args:  cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			found, err := etcdgate.Inspect(args[0])
			if err != nil {
				return err
			}
			return os.WriteFile(args[1], []byte(found), 0o600)
		},
	}, &cobra.Command{
		Use:   "await DATA-DIR TICKET-FILE",
		Short: "Wait for the operator's ticket, unless the volume holds a member",
		Args:  cobra.ExactArgs(2),
		RunE:  func(cmd *cobra.Command, args []string) error { return etcdgate.Await(cmd.Context(), args[0], args[1]) },
	})
	return cmd
}
