package pcectl

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

func TestCommandsWithNoPCE(t *testing.T) {
	closed, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	_ = closed.Close()
	t.Setenv("PCECTL_ADDRESS", closed.Addr().String())
	const samples = " ../../../config/samples/core.yaml ../../../config/samples/paths.yaml"
	for _, c := range []struct{ args, stdin, want string }{
		{"topology imprt f", "", "^failed: unknown command \"imprt\"; did you mean `pcectl topology import`"},
		{"stats", "", "^failed: .* did you mean `pcectl status`"},
		{"completion cmd.exe", "", `^failed: unknown command "cmd.exe"; the commands are bash,`},
		{"path pe1", "", `^failed: TO is missing\nUsage: pcectl path FROM TO`},
		{"reset a b", "", `^failed: "b" is one argument too many`},
		{"peers --wide", "", "^failed: unknown flag: --wide; see `pcectl peers --help`"},
		{"peers", "", `^failed: nothing listens at 127.0.0.1:\d+. Is pcepd running`},
		{"peers --address ftp://x", "", `^failed: "ftp://x" is not an admin address`},
		{"__complete path a b --metric D", "", `Delay\n`},
		{"topology import -", "a,b,owner\nx,y,me\n", `^warning: stdin: line 2: "owner" is not used\n# Router IDs made up: 2\n(?s).*name: imported\n.*- a: x\n`},
		{"topology import - --bandwidth 100", "a,b\nx,y\n", `^warning: --bandwidth 100 has no unit`},
		{"topology import - --name My_Net", "a,b\nx,y\n", `^failed: --name "My_Net" cannot name a resource.* my-net$`},
		{"topology import - -o xml", "a,b\nx,y\n", `^failed: --output is "xml"`},
		{"check -o xml" + samples, "", `^failed: --output is "xml"`},
		{"topology import -", strings.Repeat("#", 33<<20), `^failed: stdin: larger than the limit of 32 MiB`},
		{"check" + samples, "", `^valid: PCCPeers \d+, nodes 3, links 3, intents 1\n$`},
		{"check --strict ../../../config/samples/paths.yaml", "", `ignored: spec.cluster is "core"(?s).*failed: `},
	} {
		var out strings.Builder
		cmd := Command("pcectl")
		cmd.SetArgs(strings.Fields(c.args))
		cmd.SetIn(strings.NewReader(c.stdin))
		cmd.SetOut(&out)
		cmd.SetErr(&out)
		cmd.SilenceUsage, cmd.SilenceErrors = true, true
		cli.ExplainMistakes(cmd)
		if err := cmd.ExecuteContext(t.Context()); err != nil {
			fmt.Fprint(&out, "failed: ", err)
		}
		if !regexp.MustCompile(c.want).MatchString(out.String()) {
			t.Errorf("pcectl %s printed\n%s\nwant %s", c.args, &out, c.want)
		}
	}
}

func TestAnImportedTopologyPassesTheCheck(t *testing.T) {
	csv := "a,b,metric,delay,bw\nyes,007,10,1ms,1G\n007,yes,20,59s,2G\n"
	for i := range 50 {
		csv += fmt.Sprintf("yes,n%d\nn%[1]d,yes\n", i)
	}
	links, manifest := filepath.Join(t.TempDir(), "links.csv"), filepath.Join(t.TempDir(), "t.yaml")
	var imported, checked strings.Builder
	_ = os.WriteFile(links, []byte(csv), 0o600)
	_ = run(t.Context(), &imported, "topology", "import", links)
	_ = os.WriteFile(manifest, []byte(imported.String()), 0o600)
	if err := run(t.Context(), &checked, "check", "-f", manifest); err != nil || !strings.Contains(checked.String(), "nodes 52, links 51") {
		t.Errorf("%v: %s\n%s", err, &checked, &imported)
	}
}
