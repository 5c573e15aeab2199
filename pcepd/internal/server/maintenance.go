package server

import (
	"context"
	"reflect"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/maintenance"
)

// A survey reads every LSP, so the next waits surveyRest times as long as it took, and at least surveyPause.
const (
	surveyPause = 500 * time.Millisecond
	surveyRest  = 4
)

// windowCheck is how late a maintenance may start or end.
const windowCheck = 250 * time.Millisecond

// surveyMaintenances keeps the stored state of maintenances up to date, if this instance is the one to, until ctx ends.
func (s *Server) surveyMaintenances(ctx context.Context, registration *etcdstore.Registration) {
	var stored []admin.Maintenance
	for pause := surveyPause; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		cfg := s.config.Load()
		if cfg == nil || len(cfg.Maintenances)+len(stored) == 0 {
			continue
		}
		began := time.Now()
		if ours, _ := registration.LockSurvey(ctx); !ours {
			stored = nil
			continue
		}
		survey, err := maintenance.NewSurvey(cfg.Network, began), error(nil)
		if survey.NeedsRouters() {
			err = registration.EachRouter(ctx, survey.Add)
		}
		states := survey.Result()
		if err != nil {
			states = []admin.Maintenance{} // an old result must not stay
			s.opts.Log.Warn("cannot tell how far maintenances have got", "cause", err)
		}
		if !reflect.DeepEqual(states, stored) && registration.PutSurvey(ctx, states) == nil {
			stored = states
		}
		pause = max(surveyPause, surveyRest*time.Since(began))
	}
}

// followWindows starts and ends maintenances on time, with etcd or without, until ctx ends.
// It reads the clock anew each time, since a window is in the time of day, which can jump.
func (s *Server) followWindows(ctx context.Context) {
	ticker := time.NewTicker(windowCheck)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if cfg := s.config.Load(); cfg != nil && cfg.At(time.Now()) != cfg {
			s.reconfigure(nil)
		}
	}
}
