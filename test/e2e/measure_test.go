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

	began, writes, use = time.Now(), writesToResources(t), operatorUse(t)
	serverCPU, fullSyncs, deleted := apiServerCPU(t), r.Totals().FullSyncs, map[string]bool{}
	for _, pod := range c.pods("pcepd") {
		deleted[pod.Name] = true
	}
	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	r.awaitSynced(n)
	inSync := time.Since(began).Round(time.Second)
	// Not by the mode of the last sync: on a busy machine a router whose Open is late synchronizes in full.
	took := c.timeUntilAll(n, func(s v1alpha1.PCCPeerStatus) bool {
		return s.Session == "Up" && s.Sync == "Synced" && !deleted[s.Instance]
	})
	now = operatorUse(t)
	t.Logf("MEASURED from a failover of all routers to every status: %s, after %s from deleting the pods to all routers in sync; %s", took, inSync, now)
	t.Logf("MEASURED for that failover: %d full syncs; %.0f writes; %.1f s of the API server's CPU, and %.1f s of the operator's",
		r.Totals().FullSyncs-fullSyncs, writesToResources(t)-writes, apiServerCPU(t)-serverCPU, now.cpuSeconds-use.cpuSeconds)
}

// timeUntilAll waits until the status of n PCCPeers passes shows. It follows a watch,
// since listing them again and again would take the API server's time from the operator.
func (c *cluster) timeUntilAll(n int, shows func(v1alpha1.PCCPeerStatus) bool) time.Duration {
	c.t.Helper()
	began := time.Now()
	ctx, cancel := context.WithTimeout(c.t.Context(), patience+time.Duration(n)*time.Second/4)
	defer cancel()
	shown := map[string]bool{}
	for ctx.Err() == nil { // the API server may end a watch; the next begins with every PCCPeer again
		changes, err := kube.Watch(ctx, &v1alpha1.PCCPeerList{}, client.InNamespace(c.namespace))
		must(c.t, err)
		for change := range changes.ResultChan() {
			if p, ok := change.Object.(*v1alpha1.PCCPeer); ok && p.Name != "probe1" && shows(p.Status) {
				shown[p.Name] = true
			} else if ok {
				delete(shown, p.Name)
			}
			if len(shown) == n {
				changes.Stop()
				return time.Since(began).Round(time.Second)
			}
		}
	}
	c.t.Fatalf("only %d of %d statuses caught up", len(shown), n)
	return 0
}

type use struct{ residentMiB, peakMiB, cpuSeconds float64 }

func (u use) String() string {
	return fmt.Sprintf("%.0f MiB resident, %.0f MiB at the peak", u.residentMiB, u.peakMiB)
}

func operatorUse(t *testing.T) use {
	t.Helper()
	pod := (&cluster{t, "pce-system"}).pods("pce-operator")[0]
	id := strings.TrimPrefix(pod.Status.ContainerStatuses[0].ContainerID, "containerd://")
	pid := numberIn(t, run(t, onNode, pod.Spec.NodeName, "ctr", "--namespace", "k8s.io", "tasks", "list"), "^"+id+` +(\d+)`)
	status := run(t, onNode, pod.Spec.NodeName, "cat", fmt.Sprintf("/proc/%.0f/status", pid))
	return use{
		residentMiB: numberIn(t, status, `^VmRSS:\s+(\d+)`) / 1024,
		peakMiB:     numberIn(t, status, `^VmHWM:\s+(\d+)`) / 1024,
		cpuSeconds:  numberIn(t, (&cluster{t, "pce-system"}).scrape("pce-operator", "8080"), cpuCounter),
	}
}

const cpuCounter = `^process_cpu_seconds_total (\S+)`

func apiServerCPU(t *testing.T) (seconds float64) {
	t.Helper()
	return numberIn(t, run(t, "kubectl", "get", "--raw", "/metrics"), cpuCounter)
}

// numberIn returns the number that the first group of pattern matches in a line of text.
func numberIn(t *testing.T, text, pattern string) float64 {
	t.Helper()
	match := regexp.MustCompile("(?m)" + pattern).FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("%q is not in %s", pattern, text)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	must(t, err)
	return value
}
