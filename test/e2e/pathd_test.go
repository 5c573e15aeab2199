//go:build e2e

package e2e

import (
	"os"
	"path/filepath"
	"testing"
)

// frr is a real router: FRR's zebra and pathd, in the routers' network.
type frr struct {
	t      *testing.T
	folder string
}

// startFRR runs a router at source whose PCE is at address, with more lines for that PCE.
func startFRR(t *testing.T, source, address, pceOptions string) *frr {
	t.Helper()
	folder, err := os.MkdirTemp("/run", "frr") // the cluster's own /run, which FRR's user can reach
	must(t, err)
	run(t, "chown", "frr:frr", folder)
	f := &frr{t, folder}
	for _, daemon := range [][]string{{"zebra"}, {"pathd", "-M", "pathd_pcep"}} {
		background(t, append([]string{
			"/usr/lib/frr/" + daemon[0], "--vty_socket", folder, "--vty_port", "0", "--log", "stdout", "--config_file", "/dev/null",
			"--socket", filepath.Join(folder, "zserv"), "--pid_file", filepath.Join(folder, daemon[0]+".pid"),
		}, daemon[1:]...)...)
		eventually(t, daemon[0]+" is running", func() error {
			_, err := os.Stat(filepath.Join(folder, daemon[0]+".vty"))
			return err
		})
	}
	f.configure(`
pcep
 pce core
  address ip ` + address + `
  source-address ip ` + source + `
  pce-initiated
  ` + pceOptions + `
 exit
 pcc
  peer core
 exit
exit`)
	return f
}

// configure adds lines under segment-routing, traffic-eng.
func (f *frr) configure(lines string) {
	f.t.Helper()
	path := filepath.Join(f.folder, "change.conf")
	must(f.t, os.WriteFile(path, []byte("segment-routing\ntraffic-eng\n"+lines+"\n"), 0o600))
	run(f.t, "vtysh", "--vty_socket", f.folder, "--inputfile", path)
}

// show fails the test if pathd has died.
func (f *frr) show(what string) string {
	f.t.Helper()
	return run(f.t, "vtysh", "--vty_socket", f.folder, "--daemon", "pathd", "--command", "show "+what)
}
