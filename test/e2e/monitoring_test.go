//go:build e2e

package e2e

import (
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func TestChartMonitorsMetricsThatExist(t *testing.T) {
	t.Parallel()
	if _, err := try(t, "", "helm", "template", chart, "--set", "replica=2"); err == nil || !strings.Contains(err.Error(), "replica") {
		t.Errorf("a misspelt value: got %v", err)
	}
	rendered := run(t, "helm", "template", chart, "--set",
		"crds.enabled=false,monitoring.podMonitor.enabled=true,monitoring.rules.enabled=true,monitoring.dashboard.enabled=true")
	for _, kind := range []string{"PodMonitor", "PrometheusRule", "ConfigMap"} {
		wantMatch(t, rendered, "^kind: "+kind)
	}

	// Some metrics appear only once there has been a sync, a resync or an error, or there is another PCE.
	c := newCluster(t, smallEtcd, "replicas: 1")
	c.apply(resource("PCEPeer", "other", "cluster: core, speakerEntityID: other, address: 192.0.2.142"))
	c.connect(one("undeclared", pcc.Config{}))
	c.connect(fleet.Options{PCCs: 1, LSPs: 1}).declare().awaitEqual()
	c.pce("resync", "pcc1")
	eventually(t, "the pods export every metric that the alerts and the dashboard use", func() error {
		exported := c.scrape("pcepd", "9189") + c.scrape("etcd", "2381")
		for _, name := range regexp.MustCompile(`\b(pcepd|etcd)_[a-z_]+`).FindAllString(rendered, -1) {
			if !regexp.MustCompile("(?m)^" + name + "[ {]").MatchString(exported) {
				return expect(false, "nothing exports %s", name)
			}
		}
		return nil
	})
}

func (c *cluster) scrape(program, port string) string {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), http.MethodGet, "http://"+net.JoinHostPort(c.pods(program)[0].Status.PodIP, port)+"/metrics", nil)
	must(c.t, err)
	response, err := http.DefaultClient.Do(request)
	must(c.t, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	must(c.t, err)
	return string(text)
}
