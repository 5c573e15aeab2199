package requests_test

import (
	"testing"
	"time"

	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/requests"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var epoch = time.Unix(1<<30, 0)

func request(t *testing.T, id uint32, size int) *requests.Request {
	t.Helper()
	msg := pcep.NewMessage(pcep.MsgPCReq, &pcep.RP{RequestID: id}, &pcep.EndPoints{Source: ct.Address(1), Destination: ct.Address(4)})
	msg.Objects[0].Mandatory, msg.Objects[1].Mandatory = true, true
	list, faults := requests.Read(epoch, msg, size, network.Router{})
	if len(list) != 1 {
		t.Fatal(faults)
	}
	return list[0]
}

func TestQueueIsBoundedInBytes(t *testing.T) {
	var q requests.Queue
	first := request(t, 1, 1<<20)
	if !q.Add(first) || q.Add(request(t, 2, 1)) {
		t.Fatal("the bound is not 1 MiB")
	}
	if q.Finish(first); !q.Add(request(t, 2, 1)) {
		t.Error("an answer freed no room")
	}
}

func TestRequestIsAnsweredOnce(t *testing.T) {
	var q requests.Queue
	for id := range uint32(4) {
		q.Add(request(t, 1+id, 1))
	}
	taken := q.Take(3)
	taken[0].Committing = true
	q.Cancel(pcep.NewMessage(pcep.MsgPCNtf, &pcep.RP{RequestID: 2}, &pcep.Notification{Type: 1, Value: 1}))
	if q.Moved(epoch.Add(time.Second)); len(q.Expire(epoch.Add(5*time.Second))) > 0 {
		t.Error("gave up on a queue that was moving")
	}
	if n := len(q.Expire(epoch.Add(6 * time.Second))); n != 2 || taken[0].Done() || !taken[1].Done() || !taken[2].Done() {
		t.Errorf("gave up on %d requests, want those that are neither cancelled nor being committed", n)
	}
}
