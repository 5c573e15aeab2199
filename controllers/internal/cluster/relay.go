package cluster

import (
	"context"
	"crypto/rand"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
)

// reconcileRelays keeps the relays, and the Service through which they reach the PCE pods.
func (p *pass) reconcileRelays(ctx context.Context) {
	if p.cluster.Spec.Relay == nil {
		return
	}
	p.ok(p.API.Ensure(ctx, p.cluster.PCEService()))
	p.ok(p.API.Ensure(ctx, p.guardSessions(p.cluster.RelayDisruptionBudget())))
	if _, err := p.relayKey(ctx); p.ok(err) {
		p.ok(p.reconcileDeployment(ctx, p.cluster.RelayDeployment()))
	}
}

// relayKey returns the key by which the PCE pods and the relays know each other, or nil without spec.relay.
func (p *pass) relayKey(ctx context.Context) ([]byte, error) {
	if p.cluster.Spec.Relay == nil {
		return nil, nil
	}
	data, err := p.reconcileSecret(ctx, p.cluster.RelayName(), func(data map[string][]byte) (map[string][]byte, error) {
		if len(proxy.ParseKey(data[build.RelayKeyKey])) >= proxy.MinKey {
			return data, nil
		}
		return map[string][]byte{build.RelayKeyKey: []byte(rand.Text())}, nil
	})
	return proxy.ParseKey(data[build.RelayKeyKey]), err
}

// removeRelays asks only the cache, so a cluster that never had relays costs no request.
func (p *pass) removeRelays(ctx context.Context) {
	for object, name := range map[client.Object]string{
		&appsv1.Deployment{}: p.cluster.RelayName(), &policyv1.PodDisruptionBudget{}: p.cluster.RelayName(), &corev1.Service{}: p.cluster.PCEServiceName(),
	} {
		err := p.API.Get(ctx, p.key(name), object)
		if err == nil && metav1.IsControlledBy(object, p.cluster) && object.GetDeletionTimestamp() == nil {
			err = p.API.Delete(ctx, object, client.Preconditions{UID: new(object.GetUID())})
		}
		p.ok(client.IgnoreNotFound(err))
	}
}
