package feed

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
)

// minWriteInterval keeps a stream of UPDATEs from waking the writer for each one.
const minWriteInterval = 5 * time.Millisecond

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
		for _, w := range writes {
			applied, err := s.opts.Store.WriteTED(ctx, w)
			if applied {
				s.metrics.written.Add(float64(w.Size()))
			} else if err != nil && ctx.Err() == nil {
				s.opts.Log.Warn("cannot store the learned topology yet", "cause", err)
			}
		}
		announced := s.announced
		if len(writes) > 0 {
			announced, wait = nil, time.Second // a write on the same view would only fail its compare
		}
		select {
		case <-s.stored:
		case <-announced:
			sleep(ctx, min(wait, minWriteInterval))
		case <-time.After(wait):
		case <-ctx.Done():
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
