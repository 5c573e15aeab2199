package sites

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/pcepeer"
)

// maxClaims bounds the attempts at a claim for one connection. Each reads the record again.
const maxClaims = 10

// Serve runs the session of a PCE that has connected and sent a state-sync Open,
// until it ends or ctx does. It returns why the PCE is refused, or nil. The caller closes link.
//
// The newest connection always takes the session over: the other cluster has
// one claim of its own, so it dials only after it has given the last one up.
func (s *Sites) Serve(ctx context.Context, link *session.Link, opened *session.Machine, credentials settings.Credentials) error {
	cfg := s.config.Load()
	pce, err := pcepeer.Admit(cfg, opened.Remote, credentials)
	if err == nil && opened.Local != nil {
		err = errors.New("the other PCE's Open was late, and it has been answered as a router")
	}
	if err == nil {
		h := s.newHolder(pce.ID())
		defer h.close()
		if err = h.takeOver(ctx, cfg); err == nil {
			h.link = link
			h.machine.Accept(time.Now(), opened, credentials)
			h.loop(ctx)
			return nil
		}
	}
	opened.Fail(err)
	link.Send(opened.TakeOutput())
	return err
}

func (h *holder) takeOver(ctx context.Context, cfg *settings.Config) error {
	err := store.ErrPCEFenced
	for try := 0; try < maxClaims && errors.Is(err, store.ErrPCEFenced); try++ {
		var records map[string]etcdstore.StoredPCE
		if records, err = h.opts.Store.PCERecords(ctx); err == nil {
			err = h.claim(ctx, cfg, records[h.pce])
		}
	}
	return err
}

// claim replaces a record, and only then reads what it names, so that no former owner changes that.
func (h *holder) claim(ctx context.Context, cfg *settings.Config, record etcdstore.StoredPCE) error {
	etcd := h.opts.Store
	if errors.Is(record.Err, store.ErrNewerFormat) {
		return record.Err
	}
	record.ID = h.pce
	txn := etcd.Keys.ClaimPCE(record.PCERecord, record.Value, h.number, h.opts.Self, time.Now().UnixMilli())
	result, err := etcd.Commit(ctx, &txn)
	switch {
	case err != nil:
		return fmt.Errorf("etcd is unavailable: %w", err)
	case !result.Applied && !bytes.Equal(result.Found, txn.Written()):
		return store.ErrPCEFenced
	}
	values, err := etcd.LoadPCE(ctx, h.pce)
	if err != nil {
		return fmt.Errorf("etcd is unavailable: %w", err)
	}
	stored, err := etcd.Keys.ReadPCE(h.pce, txn.Written(), values, store.DefaultLayout)
	if err != nil {
		return err
	}
	env := pcepeer.Env{Keys: etcd.Keys, PCE: h.pce, Random: rand.Uint64(), MaxRouters: h.opts.MaxRouters, MaxBytes: maxBytes}
	h.machine = pcepeer.New(time.Now(), env, cfg, stored)
	// The configuration may have changed since the caller looked.
	signal(h.reconfigured)
	return nil
}
