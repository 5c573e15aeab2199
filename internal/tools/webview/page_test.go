package webview_test

import (
	"flag"
	"fmt"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/pce-operator/pce-operator/internal/tools/livedemo"
)

var size = flag.Int("nodes", 5, "the size of the network; with -artifacts the test keeps screenshots of it")

func TestThePageInChromium(t *testing.T) {
	p := open(t, *size)
	for _, part := range []struct {
		name string
		test func(*page)
	}{
		{"a link, its LSP, and why it is there", chooseALinkAndAnLSP},
		{"a path is tried", tryAPath},
		{"a failure is tried", tryAFailure},
		{"a link fails and the map follows", failALink},
		{"a failover is watched", watchAFailover},
		{"a hostile name stays text", showAHostileName},
		{"search, zoom and pan", moveAround},
		{"a maintenance is marked", showAMaintenance},
		{"a lost feed leaves the map stale", loseTheFeed},
	} {
		t.Run(part.name, func(t *testing.T) { part.test(&page{t, p.ctx, p.lab, p.url}) })
	}
	if faults := run[[]string](p, `return [...faults, ...performance.getEntriesByType('resource').map((r) => r.name).filter((url) => !url.startsWith(location.origin))]`); len(faults) > 0 {
		t.Errorf("errors, and requests to other servers: %q", faults)
	}
}

// firstLink returns the ends of a link of the first router's node.
func firstLink(p *page) (a, b string) { return p.lab.Topology.Links[0].A, p.lab.Topology.Links[0].B }

func chooseALinkAndAnLSP(p *page) {
	p.await("#panel", `(?is)Busiest links.*\d%.*relay-1.*reflector\sUp`)
	p.screenshot("overview")
	a, b := firstLink(p)
	p.click(a, b)
	p.await("#panel", fmt.Sprintf(`(?is)^(%s – %s|%[2]s – %[1]s) Up.*Booked.* of \d00G.*LSPs on this link.*-\d+\s`, a, b))
	p.screenshot("link")
	p.do(chromedp.Click(`#panel a[href^="#lsp?"]`))
	p.await("#panel", fmt.Sprintf(`(?is)Last moved.*Constraints.*Bandwidth\s\d+G.*Route.*(%s → %s|%[2]s → %[1]s)\s[\d.]+%%`, a, b))
	p.screenshot("lsp")
}

func tryAPath(p *page) {
	a, b := firstLink(p)
	p.follow("Try a path")
	p.await("#panel", "Click two nodes")
	p.click(a)
	p.until(`return document.querySelector('[name=from]').value`, "^"+a+"$")
	p.click(b)
	p.await("#panel", `(?s)SIDs\s\d+.*`+a+" → ")
	p.do(chromedp.SendKeys(`[name=bandwidth]`, "9T\r"))
	p.await("#panel .callout", "bandwidth")
}

func tryAFailure(p *page) {
	a, b := firstLink(p)
	p.follow("Try a failure")
	p.await("#panel", "Click a link")
	p.click(a, b)
	p.await("#panel", `(?is)LSPs affected.*(Moves|Follows the IGP)\s\d+.*Links that would fill.*→`)
	p.awaitMark(true, a, b)
	p.screenshot("what-if")
	p.do(chromedp.SendKeys(`[name=srlg]`, "seven\r"))
	p.await("#panel .callout", `"seven" is not a number`)
	p.follow("Overview")
	p.awaitMark(false, a, b)
}

func failALink(p *page) {
	a, b := firstLink(p)
	p.follow("Overview")
	p.awaitMark(false, a, b)
	p.lab.Speaker.SetLink(0, false)
	p.awaitMark(true, a, b)
	p.await("#panel", fmt.Sprintf(`(%s – %s|%[2]s – %[1]s) went down`, a, b))
	p.lab.Speaker.SetLink(0, true)
	p.awaitMark(false, a, b)
	p.await("#panel", "came back")
}

// watchAFailover kills all instances but the last. The first of them is the one that the view reads from.
func watchAFailover(p *page) {
	p.follow("Overview")
	for slot := range livedemo.Instances - 1 {
		p.lab.Kill(slot)
	}
	p.await("#panel", fmt.Sprintf(`pce-3\s+%d routers`, len(p.lab.Routers)))
	p.eval(`location.hash = 'activity'`)
	p.await("#panel", `Instance pce-1 is gone`)
	p.await("#live", "^Live")
	// Every router now has to move, whichever instance it had at first.
	if _, err := p.lab.Replace(0); err != nil {
		p.Fatal(err)
	}
	p.lab.Kill(livedemo.Instances - 1)
	p.await("#panel", `moved from pce-3 to pce-4: .*(skipped|delta).*; \d+ reports? sent, [1-9]\d* saved`)
	p.follow("Routers")
	p.await("#panel", `pce-4\s(Skipped|Delta)`)
	p.screenshot("routers")
}

func showAHostileName(p *page) {
	const hostile = `<img src=x onerror=faults.push(1)></a><b id=injected>&amp;`
	router := p.lab.Routers[0]
	lsp := router.Paths(1)[0]
	lsp.PLSPID, lsp.Name = 999, hostile
	if err := router.Set(lsp); err != nil {
		p.Fatal(err)
	}
	p.do(chromedp.SendKeys("#search", "<img src\r"))
	p.follow("onerror")
	p.await("#panel h2", "^"+regexp.QuoteMeta(hostile))
	if n := run[int](p, `return document.querySelectorAll('#injected, aside img, main img').length`); n != 0 {
		p.Errorf("the name made %d elements", n)
	}
}

func showAMaintenance(p *page) {
	if len(p.lab.Topology.Nodes) == 3 {
		p.Skip("the smallest network has no link to spare")
	}
	p.follow("Overview")
	p.follow("line-card")
	p.await("#panel", `(?s)^line-card Drained.*Links\s\w+ – \w+`)
	p.until(`return String((await import('/cluster.js')).cluster.inMaintenance.links.size)`, "^1$")
	p.follow("Fit")
	p.screenshot("maintenance")
}

func loseTheFeed(p *page) {
	p.follow("Overview")
	p.await("#panel", `reflector\sUp`)
	p.lab.StopFeed()
	p.await("#panel", fmt.Sprintf(`(?s)it has %s links from a feed that is lost.*reflector\sStale`, grouped(len(p.lab.Topology.Links))))
	p.screenshot("stale")
}

func moveAround(p *page) {
	last := p.lab.Topology.Nodes[len(p.lab.Topology.Nodes)-1]
	p.do(chromedp.SendKeys("#search", last.RouterID.String()+"\r"))
	p.await("#panel h2", "^"+last.Name)
	p.screenshot("node")
	where := func() [3]float64 {
		return run[[3]float64](p, locate(last.Name)+`return [at.x, at.y, (await import('/map/camera.js')).camera.scale]`)
	}
	before := where()
	p.do(chromedp.MouseEvent("mousePressed", 400, 100, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent("mouseMoved", 450, 130, chromedp.ButtonLeft), chromedp.MouseEvent("mouseReleased", 450, 130, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	if after := where(); fmt.Sprintf("%.0f %.0f", after[0]-before[0], after[1]-before[1]) != "50 30" {
		p.Errorf("a drag by 50 and 30 moved a node from %v to %v", before, after)
	}
	p.do(chromedp.Click("#zoom-out"))
	if after := where(); after[2] >= before[2] {
		p.Errorf("zooming out changed the scale from %v to %v", before[2], after[2])
	}
}
