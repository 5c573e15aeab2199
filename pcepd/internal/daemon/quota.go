package daemon

import (
	"context"
	"log/slog"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

// warnOfQuota logs once, as soon as etcd answers, if its release does not enforce the quota.
func warnOfQuota(ctx context.Context, etcd *etcdstore.Store, log *slog.Logger) {
	for ctx.Err() == nil {
		if warning, err := etcd.QuotaWarning(ctx); err == nil {
			if warning != "" {
				log.Warn(warning)
			}
			return
		}
		time.Sleep(time.Second)
	}
}
