package cluster

import (
	"context"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
)

const etcdTimeout = 3 * time.Second

// releaseInterval is the time between checks of which release etcd runs.
const releaseInterval = time.Minute

// etcdNotices is what the operator has told the user of a cluster's etcd.
type etcdNotices struct {
	generation     int64
	quotaWarning   string
	releaseChecked time.Time
}

// checkEtcd withdraws the stored versions if etcd was restored or the user says so.
// Instances look for a restore too, but not those of the first release.
func (p *pass) checkEtcd(ctx context.Context) {
	if !p.etcd.Quorum {
		return
	}
	connection, n := p.Connections.Get(p.key(p.cluster.Name)), &p.notices
	history, err := connection.WithdrawVersions(ctx, p.cluster.Annotations[v1alpha1.WithdrawVersionsAnnotation])
	if err != nil {
		if p.etcd.Reason != "NoSpace" {
			p.etcd = members.Health{Reason: "Unavailable", Message: err.Error()}
		}
		return
	}
	// A generation is the time at which it began. An old one is no news to an operator that has just started.
	if history.Cause != "" && history.Generation != n.generation && (n.generation != 0 || time.Since(time.UnixMicro(history.Generation)) < time.Hour) {
		p.API.Event(ctx, p.cluster.PCECluster, corev1.EventTypeWarning, "VersionsWithdrawn", "every router will synchronize in full, because "+history.Cause)
	}
	n.generation = history.Generation
	p.checkRelease(ctx, connection)
}

// checkRelease warns of a release of etcd whose quota does not count the PCE's commits.
func (p *pass) checkRelease(ctx context.Context, connection *etcdclient.Connection) {
	n := &p.notices
	if time.Since(n.releaseChecked) >= releaseInterval {
		if warning, err := connection.QuotaWarning(ctx); err == nil {
			if warning != "" && warning != n.quotaWarning {
				p.API.Event(ctx, p.cluster.PCECluster, corev1.EventTypeWarning, "EtcdQuotaNotEnforced", warning)
			}
			n.quotaWarning, n.releaseChecked = warning, time.Now()
		}
	}
	if p.etcd.Reason == members.Healthy {
		p.etcd.Message = n.quotaWarning
	}
}

func (p *pass) checkAlarms(ctx context.Context, connection *etcdclient.Connection) {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	list, err := connection.Client.AlarmList(ctx)
	if err != nil {
		return // the next pass tells
	}
	for _, alarm := range list.Alarms {
		p.etcd.Reason, p.etcd.Message = "Alarm", fmt.Sprintf("member %x raised %s", alarm.MemberID, alarm.Alarm)
		if alarm.Alarm == etcdserverpb.AlarmType_NOSPACE {
			p.etcd.Reason, p.etcd.Message = "NoSpace", "etcd is over its quota and is being compacted; if this lasts, raise volumeSize"
		}
	}
}
