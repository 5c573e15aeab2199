// Package etcdclient holds the operator's connection to each cluster's etcd. The
// cluster reconciler makes it; any reconciler may use it.
package etcdclient

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"sync"

	clientv3 "go.etcd.io/etcd/client/v3"
	"k8s.io/apimachinery/pkg/types"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

// Connection is a client of one cluster's etcd. It is closed when its settings
// change, so get it again for each piece of work.
type Connection struct {
	*etcdstore.Store
	Client   *clientv3.Client
	settings string
}

// Registry has the connections by PCECluster. Its zero value is ready.
type Registry struct {
	mu          sync.Mutex
	connections map[types.NamespacedName]*Connection
}

// Get returns a cluster's connection, or nil while it has none.
func (r *Registry) Get(cluster types.NamespacedName) *Connection {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.connections[cluster]
}

// Connect returns a cluster's connection, which is new if the endpoints or the Secret's data changed.
func (r *Registry) Connect(cluster build.Cluster, secret map[string][]byte) (*Connection, error) {
	key := types.NamespacedName{Namespace: cluster.Namespace, Name: cluster.Name}
	endpoints := cluster.EtcdEndpoints()
	settings := build.Digest(endpoints, secret)
	if current := r.Get(key); current != nil && current.settings == settings {
		return current, nil
	}
	options, err := Options(endpoints, secret)
	if err != nil {
		return nil, err
	}
	client, err := etcdstore.Dial(options)
	if err != nil {
		return nil, err
	}
	connection := &Connection{Store: etcdstore.New(client, cluster.StoreName()), Client: client, settings: settings}
	r.Disconnect(key)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.connections == nil {
		r.connections = map[types.NamespacedName]*Connection{}
	}
	r.connections[key] = connection
	return connection, nil
}

// Disconnect closes a cluster's connection, if it has one.
func (r *Registry) Disconnect(cluster types.NamespacedName) {
	r.mu.Lock()
	connection := r.connections[cluster]
	delete(r.connections, cluster)
	r.mu.Unlock()
	if connection != nil {
		_ = connection.Client.Close() // it reports only that its context ended
	}
}

// Options says how to reach endpoints with a Secret's data, or what is wrong with that data.
func Options(endpoints []string, secret map[string][]byte) (etcdstore.Options, error) {
	options := etcdstore.Options{Endpoints: endpoints, Username: string(secret[build.UsernameKey]), Password: string(secret[build.PasswordKey])}
	if (options.Username == "") != (options.Password == "") {
		return options, errors.New("username and password must come together")
	}
	if strings.HasPrefix(endpoints[0], "http:") {
		if len(secret[build.CAKey])+len(secret[build.CertKey]) > 0 {
			return options, errors.New("it has certificates, but the endpoints are not https")
		}
		return options, nil
	}
	var err error
	options.TLS, err = ParseTLS(secret)
	return options, err
}

// ParseTLS reads whichever of ca.crt, and tls.crt with tls.key, a Secret's data has.
func ParseTLS(secret map[string][]byte) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if ca := secret[build.CAKey]; len(ca) > 0 {
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(ca) {
			return nil, fmt.Errorf("%s holds no PEM certificate", build.CAKey)
		}
	}
	if cert, key := secret[build.CertKey], secret[build.KeyKey]; len(cert)+len(key) > 0 {
		pair, err := tls.X509KeyPair(cert, key)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", build.CertKey, build.KeyKey, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
