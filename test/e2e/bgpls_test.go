//go:build e2e

package e2e

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// The head end has three ways to the tail. The IGP takes north; by TE metric south is best, and then west.
func TestFRRIsReroutedOnALearnedTopology(t *testing.T) {
	t.Parallel()
	const head, north, south, west, tail = 1, 2, 3, 4, 5
	const source, reflector = "192.0.2.151", "192.0.2.150"
	c := newNamespace(t)
	c.apply(resource("TopologyFeed", "rr", "cluster: core", "address: "+reflector, fmt.Sprint("asn: ", labASN)),
		resource("PCECluster", "core", smallEtcd), peer("head", "addresses: ["+source+"]"))
	routers := startISIS(t, 150, []string{"head", "north", "south", "west", "tail"}, []isisLink{
		{head, north, 10, 50}, {north, tail, 10, 50}, {head, south, 15, 1}, {south, tail, 15, 1}, {head, west, 15, 2}, {west, tail, 15, 2},
	})
	c.awaitRest()
	startReflector(t, routers[north-1], reflector, c.address())
	awaitFeed := func(notOn string, links int32) (instance string) {
		t.Helper()
		eventually(t, fmt.Sprint("the feed is up, with link NLRIs: ", links), func() error {
			feed := get[v1alpha1.TopologyFeed](c, "rr")
			instance = feed.Status.Instance
			return cmp.Or(hasReason(feed, feed.Status.Conditions, "Ready", "Up"),
				expect(feed.Status.Nodes == 5 && feed.Status.Links == links && instance != notOn, "%+v", feed.Status))
		})
		return instance
	}
	victim := awaitFeed("", 12)
	wantMatch(t, c.pce("feeds"), `^rr +`+reflector+` +4200000000 +Up +`+victim+` +5 +12 `)
	wantMatch(t, c.kubectl("get", "topologyfeeds"), `^rr +`+reflector+` +Up +`+victim+` +5 +12 `)

	startFRR(t, source, c.address(), "").configure(`
policy color 1 endpoint 192.0.2.155
 name learned
 candidate-path preference 100 name main dynamic
  metric te 10
 exit
exit`)
	c.awaitLSP("FRR's policy goes over south", source, reported("learned-main", true, "16003", "16005"))
	wantMatch(t, c.pce("path", "head", "10.4.5.5", "--metric", "TE"), `head > south > tail`)
	routers[south-1].setLink(tail, "down")
	c.awaitLSP("and round a link that is down", source, reported("learned-main", true, "16004", "16005"))

	c.kill(victim)
	awaitFeed(victim, 10)
	c.awaitLSP("it stays there when the feed's pod is killed", source, reported("learned-main", true, "16004", "16005"))
	routers[west-1].setLink(tail, "down")
	c.awaitLSP("and goes round the next link that is down", source, reported("learned-main", true, "16005"))
}
