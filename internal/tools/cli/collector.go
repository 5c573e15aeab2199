package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// LSPs are in blocks without pointers, so collecting a large heap often costs little.
	heapGrowthPercent = 20
	// A small heap is mostly goroutines, which cost much to scan. It may grow by minHeapGrowth bytes.
	minHeapGrowth = 40 << 20
)

// PaceCollector sets the garbage collector's target now, and again after each collection, unless GOGC is set.
func PaceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}}
	metrics.Read(live)
	size := max(live[0].Value.Uint64()+live[1].Value.Uint64(), minHeapGrowth/4)
	debug.SetGCPercent(max(heapGrowthPercent, int(100*minHeapGrowth/size)))
	runtime.AddCleanup(new(*int), func(struct{}) { PaceCollector() }, struct{}{})
}
