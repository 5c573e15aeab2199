package te

import (
	"context"
	"errors"

	"github.com/pce-operator/pce-operator/pcepd/internal/workers"
)

// Paths under several bounds are NP-hard, so a search has a budget. A step is
// about the work of looking at one link.
const (
	maxSteps   = 60_000_000
	yieldSteps = 50_000
)

var (
	errNone    = errors.New("no path")
	errTooHard = errors.New("the search gave up at its limit")
)

// effort counts a search's steps, and shares the CPU.
type effort struct {
	ctx            context.Context
	steps, yielded int
}

func (e *effort) spend(steps int) error {
	if e.steps += steps; e.steps-e.yielded < yieldSteps {
		return nil
	}
	if err := workers.Yield(e.ctx); err != nil {
		return err
	}
	if e.steps > maxSteps {
		return errTooHard
	}
	e.yielded = e.steps
	return nil
}
