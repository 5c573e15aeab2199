package main

import (
	"context"
	"fmt"
	"math"
	"net"
	"os"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// point is a database size, and the seconds of its full sync and of its failover.
type point struct{ lsps, full, skipped float64 }

func (b *bench) scaling(ctx context.Context) error {
	say("| PCCs | LSPs | Full sync | Failover | Peak memory | Above idle | Stored |\n|---|---|---|---|---|---|---|")
	shapes := [][2]int{{1, 6553}, {1, 65_535}}
	for _, lsps := range b.sizes {
		shapes = append(shapes, [2]int{b.pccs, lsps})
	}
	var points []point
	for _, shape := range shapes {
		lives, err := b.lives(ctx, shape[0], shape[1])
		if err != nil {
			return err
		}
		of := func(f func(life) float64) float64 { return median(lives, f) }
		p := point{float64(shape[0] * shape[1]), of(func(l life) float64 { return l.full.seconds }), of(func(l life) float64 { return l.skipped.seconds })}
		say("| %d | %.0f | %.2f s | %.2f s | %.0f MB | %.0f MB | %.1f MB |", shape[0], p.lsps, p.full, p.skipped,
			of(func(l life) float64 { return l.full.memory })/1e6, of(func(l life) float64 { return l.full.memory - l.full.idle })/1e6,
			of(func(l life) float64 { return l.full.lsps })/1e6)
		if shape[0] == b.pccs {
			points = append(points, p)
		}
	}
	if b.plot == "" {
		return nil
	}
	return os.WriteFile(b.plot, []byte(plot(points, b.pccs)), 0o644)
}

func plot(points []point, pccs int) string {
	const left, right, top, bottom, ticks = 60.0, 690.0, 40.0, 320.0, 4
	var mostLSPs, mostSeconds float64
	for _, p := range points {
		mostLSPs, mostSeconds = max(mostLSPs, p.lsps), max(mostSeconds, p.full, p.skipped)
	}
	mostSeconds = ticks * math.Ceil(mostSeconds/ticks)
	x := func(lsps float64) float64 { return left + (right-left)*lsps/mostLSPs }
	y := func(seconds float64) float64 { return bottom - (bottom-top)*seconds/mostSeconds }

	var b strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 370" font-family="sans-serif" font-size="13"><rect width="720" height="370" fill="#fff"/>`)
	for i := 0.0; i <= ticks; i++ {
		seconds, lsps := mostSeconds*i/ticks, mostLSPs*i/ticks
		draw(`<path d="M%.0f %.0fH%.0f" stroke="#ddd"/><text x="%.0f" y="%.0f" text-anchor="end">%g s</text>`, left, y(seconds), right, left-8, y(seconds)+4, seconds)
		draw(`<text x="%.0f" y="%.0f" text-anchor="middle">%g</text>`, x(lsps), bottom+18, lsps/1e6)
	}
	draw(`<text x="%.0f" y="360" text-anchor="middle">million LSPs, on %d PCCs</text>`, (left+right)/2, pccs)
	for i, line := range []struct {
		title, colour string
		of            func(point) float64
	}{
		{"full sync, until committed", "#d1342f", func(p point) float64 { return p.full }},
		{"SIGKILL, until all have skipped", "#2f6fed", func(p point) float64 { return p.skipped }},
	} {
		var corners []string
		for _, p := range points {
			corners = append(corners, fmt.Sprintf("%.0f,%.0f", x(p.lsps), y(line.of(p))))
			draw(`<circle cx="%.0f" cy="%.0f" r="3.5" fill="%s"/>`, x(p.lsps), y(line.of(p)), line.colour)
		}
		draw(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.Join(corners, " "), line.colour)
		draw(`<text x="%.0f" y="22" fill="%s">%s</text>`, left+220*float64(i), line.colour, line.title)
	}
	draw(`</svg>`)
	return b.String()
}

// slowConn carries PCEP's bytes at 64 kbit/s in each direction. TCP's and IP's headers go free.
type slowConn struct{ net.Conn }

const timePerByte = 8 * time.Second / 64_000

func (c slowConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	time.Sleep(time.Duration(n) * timePerByte)
	return n, err
}

func (c slowConn) Write(b []byte) (written int, err error) {
	const segment = 1460
	for began := time.Now(); written < len(b) && err == nil; {
		end := min(len(b), written+segment)
		time.Sleep(time.Until(began.Add(time.Duration(end) * timePerByte)))
		_, err = c.Conn.Write(b[written:end])
		written = end
	}
	return written, err
}

func (b *bench) slowChannel(ctx context.Context) error {
	say("One PCC with %d LSPs, at 64 kbit/s.\n\n| Sync | Report bytes | From connect until committed |\n|---|---|---|", b.lsps)
	return b.withRig(ctx, func(r *rig) error {
		instance, err := r.start(ctx)
		if err != nil {
			return err
		}
		slow := func(int) pcc.Dialer {
			return func(ctx context.Context) (net.Conn, error) {
				conn, err := pcc.TCP(instance.PCEP)(ctx)
				return slowConn{conn}, err
			}
		}
		all := newRouters(1, b.lsps, pcc.RFC8232)
		for _, s := range []struct {
			title   string
			mode    admin.SyncMode
			percent int
		}{{"Full", admin.Full, 0}, {"Delta, 25% changed", admin.Delta, 25}, {"Delta, 1% changed", admin.Delta, 1}, {"Skipped", admin.Skipped, 0}} {
			all[0].change(b.lsps * s.percent / 100)
			began := time.Now()
			if err := r.sync(ctx, all, s.mode, slow); err != nil {
				return err
			}
			say("| %s | %d | %.2f s |", s.title, all.sent(), time.Since(began).Seconds())
			all.close()
		}
		return nil
	})
}
