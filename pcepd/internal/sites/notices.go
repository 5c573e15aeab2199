package sites

import (
	"context"
	"log/slog"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/internal/pcepeer"
)

// report turns a notice into log lines and metrics.
func (h *holder) report(n pcepeer.Notice) {
	switch {
	case n.Up:
		h.lastDown = ""
		h.log(slog.LevelInfo, "state-sync session up")
	case n.Received != nil:
		h.synchronized(received, n.Received)
	case n.Sent != nil:
		h.synchronized(sent, n.Sent)
	case n.Trouble != nil:
		h.log(slog.LevelWarn, "trouble", "cause", n.Trouble)
	case n.Down.Error() != h.lastDown:
		h.lastDown = n.Down.Error()
		h.log(slog.LevelInfo, "state-sync session down", "cause", n.Down)
	}
}

func (h *holder) synchronized(direction string, o *lspsync.Outcome) {
	h.metrics.syncs.WithLabelValues(h.pce, direction, o.Mode.String()).Inc()
	h.metrics.reports.WithLabelValues(h.pce, direction).Add(float64(o.Reports))
	h.log(slog.LevelInfo, "synchronized", "direction", direction, "mode", o.Mode, "reports", o.Reports, "bytes", o.Bytes)
}

func (h *holder) log(level slog.Level, msg string, args ...any) {
	h.opts.Log.Log(context.Background(), level, msg, append([]any{"pce", h.pce}, args...)...)
}
