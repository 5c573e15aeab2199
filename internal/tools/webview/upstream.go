package webview

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	callTimeout = 25 * time.Second
	maxAnswer   = 1 << 30
)

// upstream is the connection to one instance, which is replaced when it fails.
type upstream struct {
	lifetime context.Context
	connect  Connect

	mu         sync.Mutex
	client     *admin.Client
	disconnect context.CancelFunc
}

// get tries a second instance if the first does not answer: it may be the one whose failover is being watched.
func (u *upstream) get(ctx context.Context, path, query string, answer any) (err error) {
	for range 2 {
		var client *admin.Client
		if client, err = u.current(); err != nil {
			return err
		}
		err = call(ctx, client, path, query, answer)
		if _, answered := errors.AsType[*admin.Error](err); err == nil || answered || ctx.Err() != nil {
			return err
		}
		u.drop(client)
	}
	return err
}

func (u *upstream) current() (*admin.Client, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.client == nil {
		ctx, cancel := context.WithCancel(u.lifetime)
		client, err := u.connect(ctx)
		if err != nil {
			cancel()
			return nil, err
		}
		u.client, u.disconnect = client, cancel
	}
	return u.client, nil
}

func (u *upstream) drop(client *admin.Client) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.client == client {
		u.disconnect()
		u.client = nil
	}
}

// call passes on nothing of the browser's request but its query.
func call(ctx context.Context, client *admin.Client, path, query string, answer any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, client.URL+path, http.NoBody)
	if err != nil {
		return err
	}
	if request.URL.RawQuery = query; client.Token != "" {
		request.Header.Set("Authorization", "Bearer "+client.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	body := json.NewDecoder(io.LimitReader(response.Body, maxAnswer))
	if response.StatusCode != http.StatusOK {
		failure := &admin.Error{Status: response.StatusCode, Cause: http.StatusText(response.StatusCode)}
		_ = body.Decode(failure)
		return failure
	}
	if err := body.Decode(answer); err != nil {
		return fmt.Errorf("the answer to %s: %w", path, err)
	}
	return nil
}
