package server

import (
	"context"
	"log/slog"
	"strconv"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

// report turns a notice into log lines and metrics.
func (c *connection) report(notice peer.Notice) {
	s, metrics := c.server, c.server.metrics
	switch n := notice.(type) {
	case peer.Reported:
		metrics.reports.Add(float64(n.Reports))
	case peer.Updated:
		metrics.updates.WithLabelValues(string(n.Reason)).Inc()
	case peer.Committed:
		metrics.commitLag.Observe(n.Lag.Seconds())
	case peer.Refused:
		s.refuse(c.machine.ID(), c.address, n.Cause)
	case peer.Claimed:
		if n.From == "" {
			s.remembered.Add(1)
		} else if n.From != s.opts.Name {
			metrics.takeovers.Inc()
			c.log(slog.LevelInfo, "taken over", "from", n.From)
		}
	case peer.Established:
		c.log(slog.LevelInfo, "session up", "sync", n.Mode)
	case peer.Synchronized:
		c.synchronized(n)
	case peer.LabelsSynchronized:
		metrics.labelSyncs.WithLabelValues(n.Mode.String()).Inc()
		metrics.labelSyncUpdates.Add(float64(n.Updates))
		c.log(slog.LevelInfo, "labels synchronized", "mode", n.Mode, "updates", n.Updates)
	case peer.Fault:
		direction := "received"
		if n.Sent {
			direction = "sent"
		}
		metrics.errors.WithLabelValues(direction, errorLabel(n.Code.Type()), errorLabel(n.Code.Value())).Inc()
		c.warn("PCErr "+direction, n.Err)
	case peer.Trouble:
		c.warn("trouble", n.Err)
	case peer.Ended:
		// A port scan or a load balancer's check is not worth a line.
		level := slog.LevelInfo
		if c.machine.ID() == "" {
			level = slog.LevelDebug
		}
		c.log(level, "session down", "cause", n.Cause)
	}
}

// errorLabel keeps a router from creating thousands of series. No error that is assigned is higher.
func errorLabel(n uint8) string {
	if n > 50 && n != 252 {
		return "other"
	}
	return strconv.Itoa(int(n))
}

func (c *connection) synchronized(n peer.Synchronized) {
	metrics := c.server.metrics
	if n.Resync {
		metrics.drift.WithLabelValues("added").Add(float64(n.Added))
		metrics.drift.WithLabelValues("changed").Add(float64(n.Changed))
		metrics.drift.WithLabelValues("purged").Add(float64(n.Purged))
	}
	if n.PLSPID == 0 {
		metrics.syncs.WithLabelValues(n.Mode.String()).Inc()
		metrics.syncDuration.WithLabelValues(n.Mode.String()).Observe(n.Took.Seconds())
	}
	if n.Mode == lspsync.Delta || n.Mode == lspsync.Skipped {
		metrics.reportsSaved.Add(float64(max(0, n.LSPs-n.Reports)))
		metrics.bytesSaved.Add(float64(max(0, n.LSPBytes-n.Bytes)))
	}
	c.log(slog.LevelInfo, "synchronized", "mode", n.Mode, "resync", n.Resync, "reports", n.Reports,
		"added", n.Added, "changed", n.Changed, "purged", n.Purged, "lsps", n.LSPs)
}

// warn is limited, because a router decides how often it happens.
func (c *connection) warn(msg string, cause error) {
	if c.logRate.Allow() {
		c.log(slog.LevelWarn, msg, "cause", cause)
	}
}

func (c *connection) log(level slog.Level, msg string, args ...any) {
	c.server.opts.Log.Log(context.Background(), level, msg, append([]any{"peer", c.machine.ID(), "address", c.address}, args...)...)
}
