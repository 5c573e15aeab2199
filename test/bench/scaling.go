package main

import (
	"context"
	"os"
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
