package pcectl

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// summary is what `status` prints.
type summary struct {
	Cluster    string                 `json:"cluster,omitempty"`
	Address    string                 `json:"address,omitempty"`
	Conditions []metav1.Condition     `json:"conditions,omitempty"`
	Peers      int                    `json:"peers"`
	Up         int                    `json:"up"`
	Synced     int                    `json:"synced"`
	LSPs       int                    `json:"lsps"`
	LastSyncs  map[admin.SyncMode]int `json:"lastSyncs"`
	Instances  []admin.Instance       `json:"instances"`
	// Absent are the PCCPeers that have no router, and Intents those that are not installed.
	Absent   []admin.Router `json:"absent,omitempty"`
	Intents  []admin.Intent `json:"intents,omitempty"`
	sessions map[string]int
	troubled []admin.Peer
}

func (o *options) status() *cobra.Command {
	return &cobra.Command{
		Use: "status", Short: "Sum up the cluster, and show what is wrong", Args: cobra.NoArgs,
		RunE: o.run(func(ctx context.Context, c *call, _ []string) error {
			s := summary{LastSyncs: map[admin.SyncMode]int{}, sessions: map[string]int{}}
			if c.cluster != nil {
				s.Cluster, s.Address, s.Conditions = c.cluster.Namespace+"/"+c.cluster.Name, c.cluster.Status.Address, c.cluster.Status.Conditions
			}
			peers, err := c.Peers(ctx)
			if err == nil {
				s.Instances, err = c.Instances(ctx)
			}
			if err == nil {
				s.Absent, err = c.absent(ctx)
			}
			if err == nil {
				s.Intents, err = c.Intents(ctx)
				s.Intents = slices.DeleteFunc(s.Intents, func(i admin.Intent) bool { return i.Phase == admin.Installed && !i.HeadEndAway })
			}
			if err != nil {
				// The admin API needs etcd. The PCECluster's conditions may say why it is away.
				if c.format == "table" {
					_ = c.print(nil, s.printCluster)
				}
				return err
			}
			for _, p := range peers {
				s.count(p)
			}
			return c.print(s, s.print)
		}),
	}
}

func (s *summary) count(p admin.Peer) {
	s.Peers++
	s.LSPs += p.LSPCount
	if p.LastSync != nil {
		s.LastSyncs[p.LastSync.Mode]++
	}
	if p.Session == admin.Up {
		s.Up++
		s.sessions[p.Instance]++
	}
	if p.Session == admin.Up && p.Sync == admin.Synced {
		s.Synced++
	} else {
		s.troubled = append(s.troubled, p)
	}
}

func (s *summary) printCluster(row row) {
	if s.Cluster != "" {
		row("Cluster:", s.Cluster)
		row("Address:", s.Address)
	}
	for _, c := range s.Conditions {
		row(c.Type+":", fmt.Sprintf("%s (%s) %s", c.Status, c.Reason, c.Message))
	}
}

func (s *summary) print(row row) {
	s.printCluster(row)
	row("Routers:", fmt.Sprintf("%d known, %d up, %d in sync", s.Peers, s.Up, s.Synced))
	row("LSPs:", s.LSPs)
	row("Last syncs:", fmt.Sprintf("%d skipped, %d delta, %d full", s.LastSyncs[admin.Skipped], s.LastSyncs[admin.Delta], s.LastSyncs[admin.Full]))
	row()
	row("INSTANCE", "SESSIONS", "AGE")
	var refusals []admin.Refusal
	for _, i := range s.Instances {
		row(i.Name, s.sessions[i.Name], age(i.Started))
		refusals = append(refusals, i.Refusals...)
	}
	printSome(row, s.troubled, []any{"NOT IN SYNC", "SESSION", "SYNC", "LAST ERROR"}, func(p admin.Peer) { row(p.ID, p.Session, p.Sync, errorText(p)) })
	printAbsent(row, s.Absent)
	printSome(row, s.Intents, []any{"INTENT", "PHASE", "WHY"}, func(i admin.Intent) { row(i.Name, i.Phase, i.Message) })
	if len(refusals) > 0 {
		row()
		row("REFUSED", "ADDRESS", "AGO", "REASON")
	}
	for _, r := range refusals {
		row(r.ID, r.Address, age(r.Time), r.Reason)
	}
}
