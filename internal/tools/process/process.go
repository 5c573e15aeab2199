// Package process runs real pcepd and pcerelay processes on loopback, for the demo, the
// chaos test and the benchmarks.
package process

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	anyPort      = "127.0.0.1:0"
	startTimeout = time.Minute
	// keptLines of a process's log explain its failure.
	keptLines = 20
)

// Instance is a running `pcepd serve`, or a relay.
type Instance struct {
	*os.Process
	// PCEP and Metrics are addresses, and so is BGP with --bgp-listen.
	PCEP, Metrics, BGP string
	Admin              *admin.Client

	exited chan struct{}
	mu     sync.Mutex
	tail   []string
}

// Start runs `pcepd serve` on free ports, with more arguments, and waits until
// it listens for PCEP. The process ends with ctx. Its log is copied to log.
func Start(ctx context.Context, pcepd string, log io.Writer, args ...string) (*Instance, error) {
	return start(ctx, pcepd, log, append([]string{"serve", "--log-format", "json", "--listen", anyPort, "--admin", anyPort, "--metrics", anyPort}, args...))
}

// StartRelay is Start for pcerelay. The result has no Admin.
func StartRelay(ctx context.Context, pcerelay string, log io.Writer, args ...string) (*Instance, error) {
	return start(ctx, pcerelay, log, append([]string{"--log-format", "json", "--listen", anyPort, "--metrics", anyPort}, args...))
}

func start(ctx context.Context, program string, log io.Writer, args []string) (*Instance, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	i := &Instance{Process: cmd.Process, exited: make(chan struct{})}
	listening := make(chan struct{})
	go func() {
		defer close(i.exited)
		i.readLog(io.TeeReader(stderr, log), listening)
		_ = cmd.Wait()
	}()
	select {
	case <-listening:
		return i, nil
	case <-i.exited:
	case <-time.After(startTimeout):
		i.Stop()
	}
	return nil, fmt.Errorf("%s did not start:\n%s", program, i.Tail())
}

func (i *Instance) readLog(log io.Reader, listening chan<- struct{}) {
	// The process would block on its log if this stopped at a long line.
	lines := bufio.NewScanner(log)
	lines.Buffer(nil, math.MaxInt)
	for lines.Scan() {
		i.mu.Lock()
		i.tail = append(i.tail[max(0, len(i.tail)+1-keptLines):], lines.Text())
		i.mu.Unlock()
		var line struct{ Msg, Address string }
		if i.PCEP != "" || json.Unmarshal(lines.Bytes(), &line) != nil {
			continue
		}
		switch line.Msg {
		case "listening for the admin API":
			i.Admin = &admin.Client{URL: "http://" + line.Address}
		case "listening for metrics":
			i.Metrics = line.Address
		case "listening for BGP-LS":
			i.BGP = line.Address
		case "listening for PCEP":
			i.PCEP = line.Address
			close(listening)
		}
	}
}

// Tail returns the last lines of the log.
func (i *Instance) Tail() string {
	i.mu.Lock()
	defer i.mu.Unlock()
	return strings.Join(i.tail, "\n")
}

// Exited is closed once the process is gone.
func (i *Instance) Exited() <-chan struct{} { return i.exited }

// Stop sends SIGKILL, and waits for the process to be gone.
func (i *Instance) Stop() {
	_ = i.Kill()
	<-i.exited
}
