package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/internal/pki"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// secretCache holds the Secrets that one cluster uses. Of all the others, the
// operator watches only names and versions.
type secretCache struct{ used, earlier map[string]*corev1.Secret }

// sweep forgets what the last pass did not read.
func (c *secretCache) sweep() { c.used, c.earlier = nil, c.used }

// secret returns a Secret, which must not be changed, or nil if there is none.
func (p *pass) secret(ctx context.Context, name string) (*corev1.Secret, error) {
	watched := &metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "Secret"}}
	err := p.API.Get(ctx, p.key(name), watched)
	secret := p.secrets.earlier[name]
	if err == nil && (secret == nil || secret.ResourceVersion != watched.ResourceVersion) {
		secret = &corev1.Secret{}
		err = p.API.Live.Get(ctx, p.key(name), secret)
	}
	if apierrors.IsNotFound(err) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("reading Secret %s: %w", name, err)
	}
	if p.secrets.used == nil {
		p.secrets.used = map[string]*corev1.Secret{}
	}
	p.secrets.used[name] = secret
	return secret, nil
}

// userSecret returns the data of a Secret that the spec names, if it exists and passes check.
func (p *pass) userSecret(ctx context.Context, field, name string, check func(map[string][]byte) error) (map[string][]byte, bool) {
	secret, err := p.secret(ctx, name)
	if !p.ok(err) {
		return nil, false
	}
	problem := resolve.Problem{Reason: "SecretNotFound", Message: fmt.Sprintf("%s: Secret %s does not exist", field, name)}
	if secret != nil {
		if err = check(secret.Data); err == nil {
			return secret.Data, true
		}
		problem = resolve.Problem{Reason: "InvalidSecret", Message: fmt.Sprintf("%s: Secret %s: %v", field, name, err)}
	}
	p.problems = append(p.problems, problem)
	return nil, false
}

// reconcileSecret stores what renew makes of the data of one of our own Secrets.
func (p *pass) reconcileSecret(ctx context.Context, name string, renew func(map[string][]byte) (map[string][]byte, error)) (map[string][]byte, error) {
	live, err := p.secret(ctx, name)
	if err != nil {
		return nil, err
	}
	desired := &corev1.Secret{ObjectMeta: p.cluster.Meta(name, nil)}
	if live == nil { // perhaps only the watch lags
		live = &corev1.Secret{}
		if err = p.API.Live.Get(ctx, p.key(name), live); client.IgnoreNotFound(err) != nil {
			return nil, err
		}
	}
	if apierrors.IsNotFound(err) {
		if desired.Data, err = renew(nil); err == nil {
			err = p.API.Create(ctx, desired)
		}
	} else if err = kube.CheckOwner(live, desired); err == nil {
		desired.Data, err = renew(live.Data)
		if err == nil && (!maps.EqualFunc(desired.Data, live.Data, bytes.Equal) || len(live.OwnerReferences) == 0) {
			live = live.DeepCopy()
			live.Data, live.OwnerReferences = desired.Data, desired.OwnerReferences
			err = p.API.Update(ctx, live)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("reconciling Secret %s: %w", name, err)
	}
	return desired.Data, nil
}

func (p *pass) reconcileAdminToken(ctx context.Context) ([]byte, error) {
	data, err := p.reconcileSecret(ctx, p.cluster.AdminSecret(), func(data map[string][]byte) (map[string][]byte, error) {
		if len(data[build.TokenKey]) > 0 {
			return data, nil
		}
		return map[string][]byte{build.TokenKey: []byte(rand.Text())}, nil
	})
	return data[build.TokenKey], err
}

// reconcileEtcdCertificates returns managed etcd's authority, and the data of the clients' Secret.
func (p *pass) reconcileEtcdCertificates(ctx context.Context) (authority *pki.Authority, clients map[string][]byte, err error) {
	pairOf := func(data map[string][]byte) pki.Pair {
		return pki.Pair{Cert: data[build.CertKey], Key: data[build.KeyKey]}
	}
	_, err = p.reconcileSecret(ctx, p.cluster.EtcdCASecret(), func(data map[string][]byte) (_ map[string][]byte, err error) {
		if authority, err = pki.KeepAuthority(pairOf(data), p.cluster.EtcdCASecret(), time.Now()); err != nil {
			return nil, err
		}
		return map[string][]byte{build.CertKey: authority.Cert, build.KeyKey: authority.Key}, nil
	})
	if err != nil {
		return nil, nil, err
	}
	issue := func(name string, hosts ...string) (map[string][]byte, error) {
		return p.reconcileSecret(ctx, name, func(data map[string][]byte) (map[string][]byte, error) {
			pair, err := authority.Keep(pairOf(data), name, hosts, time.Now())
			return map[string][]byte{build.CAKey: authority.Cert, build.CertKey: pair.Cert, build.KeyKey: pair.Key}, err
		})
	}
	if _, err = issue(p.cluster.EtcdServerSecret(), p.cluster.EtcdHost("*")); err != nil {
		return nil, nil, err
	}
	clients, err = issue(p.cluster.EtcdClientSecret())
	return authority, clients, err
}
