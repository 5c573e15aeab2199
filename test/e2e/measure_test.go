//go:build e2e

package e2e

import (
	"context"
	"flag"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

var measure = flag.Int("measure", 0, "run TestMeasureOperator with this many PCCPeers")

// TestMeasureOperator is a benchmark. It needs the helpers of a test, and sets no bound on its figures.
func TestMeasureOperator(t *testing.T) {
	n := *measure
	if n == 0 {
		t.Skip("it runs only with -measure N")
	}
	c := newCluster(t)
	t.Logf("MEASURED idle: %s", operatorUse(t))
	for i := 1; i <= n; i++ {
		p := &v1alpha1.PCCPeer{Spec: v1alpha1.PCCPeerSpec{Cluster: "core", SpeakerEntityID: fmt.Sprint("pcc", i)}}
		p.Namespace, p.Name = c.namespace, p.Spec.SpeakerEntityID
		must(t, kube.Create(t.Context(), p))
	}
	c.apply(peer("probe1", "speakerEntityID: probe1"))
	r := c.connect(fleet.Options{PCCs: n, LSPs: 10})
	r.awaitSynced(n)
	t.Logf("MEASURED from all routers in sync to every status Synced: %s", c.timeUntilAll(n, func(s v1alpha1.PCCPeerStatus) bool { return s.Sync == "Synced" }))

	ctx, stopChurn := context.WithCancel(t.Context())
	defer stopChurn()
	go r.Churn(ctx, 1000)
	began, writes, use := time.Now(), writesToResources(t), operatorUse(t)
	var lags []time.Duration
	for range 10 {
		probe := c.connect(one("probe", pcc.Config{}))
		probe.awaitStatus("the probe is up", func(s v1alpha1.PCCPeerStatus) bool { return s.Session == "Up" && s.Sync == "Synced" })
		probe.stop()
		stopped := time.Now()
		probe.awaitStatus("the probe is down", func(s v1alpha1.PCCPeerStatus) bool { return s.Session == "Down" })
		lags = append(lags, time.Since(stopped).Round(100*time.Millisecond))
	}
	now, seconds := operatorUse(t), time.Since(began).Seconds()
	t.Logf("MEASURED under 1,000 changes a second: a session's end shows after %v; %.1f writes a second; %.2f cores; %s",
		lags, (writesToResources(t)-writes)/seconds, (now.cpuSeconds-use.cpuSeconds)/seconds, now)
	stopChurn()

	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	r.awaitSynced(n)
	took := c.timeUntilAll(n, func(s v1alpha1.PCCPeerStatus) bool {
		return s.Sync == "Synced" && s.LastSync != nil && s.LastSync.Mode != "Full"
	})
	t.Logf("MEASURED from a failover of all routers to every status: %s; %s", took, operatorUse(t))
}

func (c *cluster) timeUntilAll(n int, shows func(v1alpha1.PCCPeerStatus) bool) time.Duration {
	c.t.Helper()
	for began := time.Now(); time.Since(began) < patience+time.Duration(n)*time.Second/4; time.Sleep(2 * time.Second) {
		var list v1alpha1.PCCPeerList
		must(c.t, kube.List(c.t.Context(), &list, client.InNamespace(c.namespace)))
		count := 0
		for _, p := range list.Items {
			if p.Name != "probe1" && shows(p.Status) {
				count++
			}
		}
		if count == n {
			return time.Since(began).Round(time.Second)
		}
	}
	c.t.Fatal("the status never caught up")
	return 0
}

type use struct{ residentMiB, peakMiB, cpuSeconds float64 }

func (u use) String() string {
	return fmt.Sprintf("%.0f MiB resident, %.0f MiB at the peak", u.residentMiB, u.peakMiB)
}

func operatorUse(t *testing.T) use {
	t.Helper()
	find := func(text, pattern string) float64 {
		match := regexp.MustCompile("(?m)" + pattern).FindStringSubmatch(text)
		if match == nil {
			t.Fatalf("%q is not in %s", pattern, text)
		}
		value, err := strconv.ParseFloat(match[1], 64)
		must(t, err)
		return value
	}
	pod := (&cluster{t, "pce-system"}).pods("pce-operator")[0]
	id := strings.TrimPrefix(pod.Status.ContainerStatuses[0].ContainerID, "containerd://")
	pid := find(run(t, onNode, pod.Spec.NodeName, "ctr", "--namespace", "k8s.io", "tasks", "list"), "^"+id+` +(\d+)`)
	status := run(t, onNode, pod.Spec.NodeName, "cat", fmt.Sprintf("/proc/%.0f/status", pid))
	return use{
		residentMiB: find(status, `^VmRSS:\s+(\d+)`) / 1024,
		peakMiB:     find(status, `^VmHWM:\s+(\d+)`) / 1024,
		cpuSeconds:  find((&cluster{t, "pce-system"}).scrape("pce-operator", "8080"), `^process_cpu_seconds_total (\S+)`),
	}
}
