package kube

import (
	"testing"
	"time"
)

func TestBurstsAreFastAndPaidFor(t *testing.T) {
	b, now := newBudget(), time.Now()
	write := func(n int, urgent bool) time.Duration {
		began := now
		for range n {
			now = now.Add(b.delay(now, urgent))
		}
		return now.Sub(began)
	}
	if took := write(1801, false); took.Round(time.Second) != 100*time.Second {
		t.Errorf("1,800 steady writes took %v", took)
	}
	if took := write(4000, true); took > 15*time.Second {
		t.Errorf("2,000 routers were shown down and up again in %v", took)
	}
	// The reserve is full again only once the average is back at the steady rate.
	writes, took := 4000, 4000*time.Second/burstPerSecond
	for b.reserve.TokensAt(now) < reserveWrites {
		writes, took = writes+1, took+write(1, false)
	}
	if average := float64(writes) / took.Seconds(); average > writesPerSecond {
		t.Errorf("the average is %.2f writes a second", average)
	}
	write(2*reserveWrites, true)
	if took := write(1800, true); took < 99*time.Second {
		t.Errorf("with sessions flapping for ever, 1,800 writes took %v", took)
	}
}
