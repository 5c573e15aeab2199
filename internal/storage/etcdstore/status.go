package etcdstore

import (
	"context"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// statusTimeout bounds the wait for one member's status, before the next is asked.
const statusTimeout = 2 * time.Second

// memberStatus returns the status of some member that has applied a revision. It
// returns nil if etcd refuses to tell, as it may to a user who is not root.
func (s *Store) memberStatus(ctx context.Context, revision int64) (*etcdserverpb.StatusResponse, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	// The client's own Status would dial a new connection. This one takes the members in turn.
	members := etcdserverpb.NewMaintenanceClient(s.client.ActiveConnection())
	for {
		attempt, cancel := context.WithTimeout(ctx, statusTimeout)
		response, err := members.Status(attempt, &etcdserverpb.StatusRequest{})
		cancel()
		switch status.Code(err) {
		case codes.OK:
			if response.Header.Revision >= revision {
				return response, nil
			}
		case codes.Unavailable, codes.DeadlineExceeded, codes.Canceled:
		default:
			return nil, nil
		}
		if !pause(ctx, retryPause) {
			return nil, fmt.Errorf("reading etcd's status: %w", ctx.Err())
		}
	}
}

// raftIndex returns the length of etcd's log at or after a revision, or 0 if etcd does not tell.
func (s *Store) raftIndex(ctx context.Context, revision int64) (uint64, error) {
	response, err := s.memberStatus(ctx, revision)
	return response.GetRaftIndex(), err
}

// QuotaWarning returns a warning if a member's release does not hold our commits
// to its quota, and otherwise "". Successive calls ask different members.
func (s *Store) QuotaWarning(ctx context.Context) (string, error) {
	response, err := s.memberStatus(ctx, 0)
	return quotaWarning(response.GetVersion()), err
}

// quotaWarning knows the releases whose quota counts the puts of nested transactions.
func quotaWarning(version string) string {
	var minor, patch int
	if _, err := fmt.Sscanf(version, "3.%d.%d", &minor, &patch); err != nil {
		return ""
	}
	if fixed := map[int]int{5: 33, 6: 14, 7: 1}; minor >= 5 && patch >= fixed[minor] {
		return ""
	}
	return "etcd " + version + " does not count nested transactions against its quota, so LSPs can fill its disk: use 3.5.33, 3.6.14, 3.7.1 or later"
}
