package webview_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/pce-operator/pce-operator/internal/tools/livedemo"
	"github.com/pce-operator/pce-operator/internal/tools/webview"
)

const patience = 2 * time.Minute

// page is the view of a running lab, in Chromium.
type page struct {
	*testing.T
	ctx context.Context
	lab *livedemo.Lab
	url string
}

// open skips the test without Chromium, except in CI.
func open(t *testing.T, nodes int) *page {
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not installed")
	}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(err)
	pcepd := filepath.Join(t.TempDir(), "pcepd")
	t.Setenv("CGO_ENABLED", "0") // as the Makefile builds, whose cache this shares
	must(exec.CommandContext(t.Context(), "go", "build", "-o", pcepd, "../../../cmd/pcepd").Run())
	lab, err := livedemo.Start(t.Context(), pcepd, nodes)
	must(err)
	t.Cleanup(lab.Stop)
	socket, err := webview.Listen(t.Context(), "127.0.0.1:0")
	must(err)
	var serving sync.WaitGroup
	serving.Go(func() { _ = webview.Serve(t.Context(), socket, "demo", lab.Connect) })
	t.Cleanup(serving.Wait)

	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.StartTimeout(patience), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, closeAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(closeAllocator)
	ctx, closeBrowser := chromedp.NewContext(ctx)
	t.Cleanup(closeBrowser)
	p := &page{t, ctx, lab, "http://" + socket.Addr().String()}
	p.do(chromedp.EmulateViewport(1440, 860), chromedp.Navigate(p.url))
	p.eval(`window.faults = [];
		for (const kind of ['error', 'unhandledrejection', 'securitypolicyviolation']) addEventListener(kind, (e) => faults.push(kind + ' ' + (e.message ?? e.reason ?? e.blockedURI)))`)
	p.await("#totals", fmt.Sprintf(`(?s)^%s\snodes.*\s%d / %[2]d\srouters in sync`, grouped(nodes), len(lab.Routers)))
	return p
}

// grouped writes a number as the page does.
func grouped(n int) string {
	return regexp.MustCompile(`\B(\d{3})$`).ReplaceAllString(fmt.Sprint(n), ",$1")
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.Fatal(err)
	}
}

// run runs the body of an async function.
func run[T any](p *page, script string) T {
	p.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T]("(async () => {"+script+"})()", chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", script, err)
	}
	return result
}

func (p *page) eval(script string) { run[bool](p, script+"; return true") }

// until waits for a script to return text that matches.
func (p *page) until(script, pattern string) {
	p.Helper()
	poll := time.NewTicker(100 * time.Millisecond)
	defer poll.Stop()
	for deadline := time.Now().Add(patience); ; {
		if got := run[string](p, script); regexp.MustCompile(pattern).MatchString(got) {
			return
		} else if (<-poll.C).After(deadline) {
			p.screenshot("failure")
			p.Fatalf("%s gave\n%s\nwant %s\nfaults: %s", script, got, pattern, run[string](p, "return faults.join()"))
		}
	}
}

func (p *page) await(selector, pattern string) {
	p.Helper()
	p.until(fmt.Sprintf(`return document.querySelector(%q)?.innerText ?? ''`, selector), pattern)
}

// follow clicks the first link or button with some text, once there is one.
func (p *page) follow(text string) {
	p.Helper()
	p.until(fmt.Sprintf(`const a = [...document.querySelectorAll('a, button')].find((a) => a.textContent.includes(%q)); a?.click(); return String(Boolean(a))`, text), "true")
}

// locate begins a script. It sets `at` to the middle of a link, or to a node, in the canvas's pixels.
func locate(names ...string) string {
	return fmt.Sprintf(`const {cluster, linksBetween} = await import('/cluster.js'), {toScreen} = await import('/map/camera.js'), {shapeOf} = await import('/map/geometry.js');
		const [a, b] = [%q, %q], canvas = document.getElementById('map');
		const at = a === b ? toScreen(cluster.nodes.get(a)) : shapeOf(linksBetween(a, b)[0]).middle;`, names[0], names[len(names)-1])
}

// click clicks a node, or the link between two.
func (p *page) click(names ...string) {
	p.Helper()
	at := run[[2]float64](p, locate(names...)+`const box = canvas.getBoundingClientRect(); return [box.x + at.x, box.y + at.y]`)
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// awaitMark waits until the pixels beside a link's middle show, or do not show, the red disc of a failure.
func (p *page) awaitMark(down bool, a, b string) {
	p.Helper()
	p.until(locate(a, b)+`const red = ([dx, dy]) => canvas.getContext('2d').getImageData(at.x + dx, at.y + dy, 1, 1).data.join() === '220,59,53,255';
		return String([[5, 0], [-5, 0], [0, 5], [0, -5]].every(red))`, fmt.Sprint(down))
}

// screenshot is kept if the test runs with -artifacts.
func (p *page) screenshot(name string) {
	p.Helper()
	p.eval(`await new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)))`)
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(p.ArtifactDir(), name+".png"), picture, 0o600)
	}
	if err != nil {
		p.Error(err)
	}
}
