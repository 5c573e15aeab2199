//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// isisRouter is FRR's zebra and isisd, with a network and a host name of their own.
type isisRouter struct {
	t      *testing.T
	pid    string
	folder string
}

// isisLink joins routers a and b, which count from 1. Router n has 10.a.b.n on it, on the interface "to" and the other's number.
type isisLink struct{ a, b, igp, te int }

// startISIS runs IS-IS with segment routing. Router n has the router ID 192.0.2.(first+n) and the SID index n.
func startISIS(t *testing.T, first int, names []string, links []isisLink) (routers []*isisRouter) {
	t.Helper()
	configs := make([]string, len(names))
	for i, name := range names {
		r, id := newISISRouter(t, name), fmt.Sprint("192.0.2.", first+i+1)
		r.run("ip", "link", "set", "lo", "up")
		r.run("ip", "address", "add", id+"/32", "dev", "lo")
		routers, configs[i] = append(routers, r), fmt.Sprintf(isisRouterConfig, i+1, id)
	}
	for _, l := range links {
		routers[l.a-1].run("ip", "link", "add", fmt.Sprint("to", l.b), "type", "veth", "peer", "name", fmt.Sprint("to", l.a), "netns", routers[l.b-1].pid)
		for near, far := range map[int]int{l.a: l.b, l.b: l.a} {
			routers[near-1].run("ip", "address", "add", fmt.Sprintf("10.%d.%d.%d/24", l.a, l.b, near), "dev", fmt.Sprint("to", far))
			routers[near-1].setLink(far, "up")
			// FRR 8.4 leaves a link out of its database unless the interface is configured first.
			configs[near-1] = fmt.Sprintf(isisInterfaceConfig, far, l.igp, l.te) + configs[near-1]
		}
	}
	for i, r := range routers {
		r.start(configs[i])
	}
	return routers
}

const isisRouterConfig = `
router isis 1
 net 49.0001.0000.0000.%04[1]d.00
 is-type level-2-only
 lsp-gen-interval 1
 spf-interval 1
 mpls-te on
 mpls-te router-address %[2]s
 segment-routing on
 segment-routing global-block 16000 23999
 segment-routing node-msd 8
 segment-routing prefix %[2]s/32 index %[1]d
exit
interface lo
 ip router isis 1
 isis passive
exit
`

const isisInterfaceConfig = `
interface to%d
 ip router isis 1
 isis network point-to-point
 isis hello-interval 1
 isis hello-multiplier 30
 isis metric %d
 link-params
  enable
  metric %d
  delay 1002
 exit-link-params
exit
`

func newISISRouter(t *testing.T, name string) *isisRouter {
	t.Helper()
	folder, err := os.MkdirTemp("/run", "frr")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	run(t, "chown", "frr:frr", folder)
	// The namespaces last as long as this process, which says when it is in them.
	holder := exec.CommandContext(t.Context(), "unshare", "--net", "--uts", "sh", "-c", `hostname "$0" && echo && exec sleep infinity`, name)
	ready, err := holder.StdoutPipe()
	must(t, err)
	must(t, holder.Start())
	t.Cleanup(func() { _ = holder.Wait() })
	_, err = ready.Read(make([]byte, 1))
	must(t, err)
	return &isisRouter{t, strconv.Itoa(holder.Process.Pid), folder}
}

func (r *isisRouter) inside(command ...string) []string {
	return append([]string{"nsenter", "--target", r.pid, "--net", "--uts"}, command...)
}

func (r *isisRouter) run(command ...string) {
	r.t.Helper()
	run(r.t, r.inside(command...)...)
}

func (r *isisRouter) start(config string) {
	r.t.Helper()
	for _, daemon := range []string{"zebra", "isisd"} {
		background(r.t, r.inside("/usr/lib/frr/"+daemon, "--vty_socket", r.folder, "--vty_port", "0", "--log", "stdout", "--config_file", "/dev/null",
			"--socket", filepath.Join(r.folder, "zserv"), "--pid_file", filepath.Join(r.folder, daemon+".pid"))...)
		eventually(r.t, daemon+" is running", func() error {
			_, err := os.Stat(filepath.Join(r.folder, daemon+".vty"))
			return err
		})
	}
	path := filepath.Join(r.folder, "frr.conf")
	must(r.t, os.WriteFile(path, []byte(config), 0o600))
	r.run("vtysh", "--vty_socket", r.folder, "--inputfile", path)
}

// setLink sets the interface towards a router "up" or "down".
func (r *isisRouter) setLink(to int, state string) {
	r.t.Helper()
	r.run("ip", "link", "set", fmt.Sprint("to", to), state)
}

// database returns the router's traffic engineering database, as JSON.
func (r *isisRouter) database() (string, error) {
	return try(r.t, "", "vtysh", "--vty_socket", r.folder, "--daemon", "isisd", "--command", "show isis mpls-te database json")
}
