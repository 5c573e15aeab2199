package publish

import (
	"math"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func syncOf(s *admin.Sync) *v1alpha1.Sync {
	if s == nil {
		return nil
	}
	return &v1alpha1.Sync{Mode: string(s.Mode), Reports: count(s.Reports), Bytes: int64(s.Bytes), Drift: driftOf(s.Drift), Time: toTheSecond(s.Time)}
}

func driftOf(d admin.Drift) v1alpha1.Drift {
	return v1alpha1.Drift{Added: count(d.Added), Changed: count(d.Changed), Purged: count(d.Purged)}
}

func count(n int) int32 { return int32(max(0, min(n, math.MaxInt32))) }

// toTheSecond is what the API server keeps. Anything finer would always look like a change.
func toTheSecond(t time.Time) metav1.Time { return metav1.NewTime(t.Truncate(time.Second)) }

// toTheMinute keeps a router that retries every second from causing a write every second.
func toTheMinute(t time.Time) metav1.Time { return metav1.NewTime(t.Truncate(time.Minute)) }
