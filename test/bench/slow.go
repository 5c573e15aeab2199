package main

import (
	"context"
	"net"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// slowConn carries PCEP's bytes at 64 kbit/s in each direction. TCP's and IP's headers go free.
type slowConn struct{ net.Conn }

const timePerByte = 8 * time.Second / 64_000

func (c slowConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	time.Sleep(time.Duration(n) * timePerByte)
	return n, err
}

func (c slowConn) Write(b []byte) (written int, err error) {
	const segment = 1460
	for began := time.Now(); written < len(b) && err == nil; {
		end := min(len(b), written+segment)
		time.Sleep(time.Until(began.Add(time.Duration(end) * timePerByte)))
		_, err = c.Conn.Write(b[written:end])
		written = end
	}
	return written, err
}

func (b *bench) slowChannel(ctx context.Context) error {
	say("One PCC with %d LSPs, at 64 kbit/s.\n\n| Sync | Report bytes | From connect until committed |\n|---|---|---|", b.lsps)
	return b.withRig(ctx, func(r *rig) error {
		instance, err := r.start(ctx)
		if err != nil {
			return err
		}
		slow := func(int) pcc.Dialer {
			return func(ctx context.Context) (net.Conn, error) {
				conn, err := pcc.TCP(instance.PCEP)(ctx)
				return slowConn{conn}, err
			}
		}
		all := newRouters(1, profile{lsps: b.lsps, flags: pcc.RFC8232})
		for _, s := range []struct {
			title   string
			mode    admin.SyncMode
			percent int
		}{{"Full", admin.Full, 0}, {"Delta, 25% changed", admin.Delta, 25}, {"Delta, 1% changed", admin.Delta, 1}, {"Skipped", admin.Skipped, 0}} {
			all[0].change(b.lsps * s.percent / 100)
			began := time.Now()
			if err := r.sync(ctx, all, s.mode, slow); err != nil {
				return err
			}
			say("| %s | %d | %.2f s |", s.title, all.sent(), time.Since(began).Seconds())
			all.close()
		}
		return nil
	})
}
