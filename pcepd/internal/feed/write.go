package feed

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
)

const (
	// minWriteInterval keeps a stream of UPDATEs from waking the writer for each one.
	minWriteInterval = 5 * time.Millisecond
	// watchTimeout bounds the wait for the watch to bring a write of our own.
	watchTimeout = 5 * time.Second
)

// write runs the database's writes until ctx ends.
func (s *Service) write(ctx context.Context) {
	for ctx.Err() == nil {
		var writes []tedstore.Write
		var wait time.Duration
		s.with(func(db *database.Database) {
			writes, wait = db.Next(time.Now())
			select { // Next has seen all that was stored so far
			case <-s.stored:
			default:
			}
		})
		if len(writes) > 0 {
			s.run(ctx, writes)
			continue
		}
		select {
		case <-s.stored:
		case <-s.announced:
			sleep(ctx, min(wait, minWriteInterval))
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

// run makes some writes, and waits for the database to see them, or whatever made
// them fail: the next write on the same view would only fail its compare.
func (s *Service) run(ctx context.Context, writes []tedstore.Write) {
	awaited, limit := s.revision.Load()+1, time.Second
	for _, w := range writes {
		revision, err := s.opts.Store.WriteTED(ctx, w)
		if revision != 0 {
			awaited, limit = revision, watchTimeout
			s.metrics.written.Add(float64(w.Size()))
		} else if err != nil && ctx.Err() == nil {
			s.opts.Log.Warn("cannot store the learned topology yet", "cause", err)
		}
	}
	for timeout := time.After(limit); s.revision.Load() < awaited; {
		select {
		case <-s.stored:
		case <-timeout:
			return
		case <-ctx.Done():
			return
		}
	}
}

// sleep reports whether ctx is still live afterwards.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
