package relay

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// Names are looked up again after resolveInterval, or after resolveRetry if one failed.
	resolveInterval = 5 * time.Second
	resolveRetry    = 500 * time.Millisecond
	// avoidFor is how long an address that failed any router is tried after the others.
	avoidFor = 30 * time.Second
)

// instance is an address of the PCE, and the host in --pce that led to it.
type instance struct {
	address netip.AddrPort
	host    string
}

// instances is where the PCE can be reached. No dial waits for DNS, which may be lost with the same node as the PCE.
type instances struct {
	targets []target

	mu       sync.Mutex
	failedAt map[netip.AddrPort]time.Time
}

// target is one item of --pce. instances.mu guards its addresses, the last that the host had.
type target struct {
	host      string
	port      uint16
	addresses []netip.Addr
}

func newInstances(pces []string) (*instances, error) {
	is := &instances{failedAt: map[netip.AddrPort]time.Time{}}
	for _, text := range pces {
		text = strings.TrimSpace(text)
		host, port, err := net.SplitHostPort(text)
		if err != nil {
			host, port = strings.Trim(text, "[]"), strconv.Itoa(pcep.Port)
		}
		number, err := strconv.ParseUint(port, 10, 16)
		address, errAddress := netip.ParseAddr(host)
		if err != nil || number == 0 || host == "" || errAddress != nil && strings.ContainsAny(host, ":/ ") {
			return nil, fmt.Errorf("--pce has %q, which is not HOST or HOST:PORT", text)
		}
		t := target{host: host, port: uint16(number)}
		if errAddress == nil {
			t.addresses = []netip.Addr{address}
		}
		is.targets = append(is.targets, t)
	}
	return is, nil
}

// resolve keeps the names' addresses current until ctx ends.
func (is *instances) resolve(ctx context.Context, warn func(string, ...any)) {
	for ctx.Err() == nil {
		wait := resolveInterval
		for i := range is.targets {
			t := &is.targets[i]
			if _, err := netip.ParseAddr(t.host); err == nil {
				continue
			}
			addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", t.host)
			if err != nil {
				wait = resolveRetry
				warn("cannot look up the PCE; its last addresses stay", "cause", err)
				continue
			}
			is.mu.Lock()
			t.addresses = addresses
			is.mu.Unlock()
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

func (is *instances) failed(address netip.AddrPort) {
	is.mu.Lock()
	defer is.mu.Unlock()
	is.failedAt[address] = time.Now()
}

// inOrder returns the addresses at random, but with those that failed lately at the end, the latest failure last.
func (is *instances) inOrder() (all []instance) {
	is.mu.Lock()
	defer is.mu.Unlock()
	maps.DeleteFunc(is.failedAt, func(_ netip.AddrPort, at time.Time) bool { return time.Since(at) > avoidFor })
	for _, t := range is.targets {
		for _, address := range t.addresses {
			all = append(all, instance{netip.AddrPortFrom(address.Unmap(), t.port), t.host})
		}
	}
	rand.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	slices.SortStableFunc(all, func(a, b instance) int { return is.failedAt[a.address].Compare(is.failedAt[b.address]) })
	return all
}
