// Package kube is the reconcilers' client of the API server. It skips writes that would
// change nothing, and limits the rate of the rest.
package kube

import (
	"context"
	"strings"
	"unicode"

	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// API is a client that reads from the cache.
type API struct {
	client.Client
	// Live reads from the API server.
	Live     client.Reader
	recorder events.EventRecorder
	budget   budget
}

// New returns an API with a budget of its own.
func New(cached client.Client, live client.Reader, recorder events.EventRecorder) *API {
	return &API{Client: cached, Live: live, recorder: recorder, budget: newBudget()}
}

// UpdateStatus writes an object's status, within the rate limit.
func (a *API) UpdateStatus(ctx context.Context, object client.Object) error {
	if err := a.WaitToWrite(ctx); err != nil {
		return err
	}
	return a.Status().Update(ctx, object)
}

// Event records an event, within the rate limit.
func (a *API) Event(ctx context.Context, object client.Object, eventType, reason, message string) {
	a.RelatedEvent(ctx, object, nil, eventType, reason, message)
}

// RelatedEvent is Event with a second object. Events that differ only in their message are merged.
func (a *API) RelatedEvent(ctx context.Context, object, related client.Object, eventType, reason, message string) {
	if a.WaitToWrite(ctx) == nil {
		a.recorder.Eventf(object, related, eventType, reason, reason, "%s", Printable(message))
	}
}

// Printable makes text fit for an event, a status and a terminal.
func Printable(text string) string {
	const maxBytes = 1000 // an event's note holds 1,024
	text = strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, strings.ReplaceAll(text, "\n", "; "))
	if len(text) > maxBytes {
		return strings.ToValidUTF8(text[:maxBytes], "") + "…"
	}
	return text
}
