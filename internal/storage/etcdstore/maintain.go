package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// maintainTimeout bounds one pass of Maintain.
const maintainTimeout = 2 * time.Minute

// Maintain is one pass of upkeep for an etcd that is ours alone, with the
// client's endpoints as its members.
//
// Past half of the quota it compacts, and defragments each member that would
// shrink by half, one at a time because a member stalls meanwhile. After NOSPACE
// it does so for all, and disarms the alarm of each member that has room again.
func Maintain(ctx context.Context, client *clientv3.Client, quotaBytes int64) error {
	ctx, cancel := context.WithTimeout(ctx, maintainTimeout)
	defer cancel()
	listCtx, cancelList := request(ctx)
	defer cancelList()
	list, err := client.AlarmList(listCtx)
	if err != nil {
		return fmt.Errorf("listing etcd's alarms: %w", err)
	}
	full := map[uint64]bool{}
	for _, alarm := range list.Alarms {
		if alarm.Alarm == etcdserverpb.AlarmType_NOSPACE {
			full[alarm.MemberID] = true
		}
	}
	var errs []error
	for _, endpoint := range client.Endpoints() {
		if err := maintainMember(ctx, client, endpoint, quotaBytes, full); err != nil {
			errs = append(errs, fmt.Errorf("etcd member %s: %w", endpoint, err))
		}
	}
	return errors.Join(errs...)
}

func maintainMember(ctx context.Context, client *clientv3.Client, endpoint string, quota int64, full map[uint64]bool) error {
	status, err := statusOf(ctx, client, endpoint)
	if err != nil || status.DbSize < quota/2 && len(full) == 0 {
		return err
	}
	_, err = client.Compact(ctx, status.Header.Revision, clientv3.WithCompactPhysical())
	if err != nil && !errors.Is(err, rpctypes.ErrCompacted) {
		return fmt.Errorf("compacting: %w", err)
	}
	if status, err = statusOf(ctx, client, endpoint); err != nil || status.DbSizeInUse > status.DbSize/2 && len(full) == 0 {
		return err
	}
	if _, err := client.Defragment(ctx, endpoint); err != nil {
		return fmt.Errorf("defragmenting: %w", err)
	}
	if status, err = statusOf(ctx, client, endpoint); err != nil || !full[status.Header.MemberId] {
		return err
	}
	if status.DbSize > quota/10*9 {
		return fmt.Errorf("%d bytes of live data leave no room in the quota of %d", status.DbSize, quota)
	}
	_, err = client.AlarmDisarm(ctx, &clientv3.AlarmMember{MemberID: status.Header.MemberId, Alarm: etcdserverpb.AlarmType_NOSPACE})
	return err
}

func statusOf(ctx context.Context, client *clientv3.Client, endpoint string) (*clientv3.StatusResponse, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	return client.Status(ctx, endpoint)
}
