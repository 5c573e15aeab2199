package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/pce-operator/pce-operator/internal/tools/process"
)

// profileSeconds outlasts a sync of the default size.
const profileSeconds = 8

// saveProfiles writes a CPU profile of some seconds, and then a heap profile. Without a folder it does nothing.
func saveProfiles(ctx context.Context, url, folder, name string, seconds int) error {
	if folder == "" {
		return nil
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for _, p := range [][2]string{{"cpu", fmt.Sprint("profile?seconds=", seconds)}, {"heap", "heap"}} {
		profile, err := fetch(ctx, url+"/debug/pprof/"+p[1])
		if err := errors.Join(err, os.WriteFile(filepath.Join(folder, name+"-"+p[0]+".prof"), profile, 0o644)); err != nil {
			return err
		}
	}
	return nil
}

// profile begins to profile an instance and etcd. The function that it returns waits for the end of that.
func (r *rig) profile(ctx context.Context, i *process.Instance, name string) (wait func()) {
	var profiling sync.WaitGroup
	for program, url := range map[string]string{"pcepd": "http://" + i.Metrics, "etcd": r.endpoint} {
		profiling.Go(func() {
			if err := saveProfiles(ctx, url, r.profiles, name+"-"+program, profileSeconds); err != nil {
				say("No profile of %s: %v", program, err)
			}
		})
	}
	return profiling.Wait
}

// cpuSince returns a function that says how many CPU seconds an instance and etcd have used since this call.
func (r *rig) cpuSince(ctx context.Context, i *process.Instance) (func() (pcepd, etcd float64, err error), error) {
	const metric = "process_cpu_seconds_total"
	var pcepdBefore, etcdBefore float64
	since := func() (float64, float64, error) {
		pcepd, errPCEPD := metricOf(ctx, i, metric)
		etcd, errEtcd := r.etcdMetric(ctx, metric)
		return pcepd - pcepdBefore, etcd - etcdBefore, errors.Join(errPCEPD, errEtcd)
	}
	var err error
	pcepdBefore, etcdBefore, err = since()
	return since, err
}
