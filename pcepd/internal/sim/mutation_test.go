package sim

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A simulation that cannot fail proves nothing. Each mutant breaks one rule in
// the real source, through the compiler's overlay, and the simulation must catch it.
func TestBrokenInvariantsAreCaught(t *testing.T) {
	for _, m := range []struct{ name, file, sound, broken string }{
		{
			"1: a rebooted PCC's version is not withdrawn", "../../../internal/protocol/lspsync/terms.go",
			"may reach ours with other LSPs.\n\t\treturn 0, 0", "\n\t\treturn 0, stored",
		},
		{
			"1: a sync's version is stored before its end marker", "../../../internal/protocol/lspsync/pce_reports.go",
			"\tsync.Reports++\n", "\tsync.Reports++\n\tp.advance(r.DBVersion)\n",
		},
		{
			"2: the flags alone make a sync a delta", "../../../internal/protocol/lspsync/pce.go",
			"if p.Terms.Mode == Delta {", "if p.Terms.incremental() {",
		},
		{
			"5: a fenced writer carries on from its successor's head", "../../../internal/storage/store/writer.go",
			"\t\tw.plan = nil\n\t\treturn ErrFenced\n",
			"\t\tif w.head.Claim != w.next.Claim {\n\t\t\treturn ErrFenced\n\t\t}\n\t\tw.plan[0].Expect = r.Found\n\t\treturn nil\n",
		},
		{
			"9: a promise is counted on top of the report that fulfils it", "../control/bandwidth/account.go",
			"p.extra.addExcess(more, held[plspID])", "p.extra.addExcess(more, nil)",
		},
		{
			"10: a booking is committed although another instance has booked since", "../control/round.go",
			"write.Books, write.Seen = true, draft.Booking", "_ = draft.Booking",
		},
		{
			"10: PCCs that share a commit do not count each other's bookings", "../control/round.go",
			"write = c.decide(draft)", "if draft != nil {\n\t\t\tdraft = draft.Draft()\n\t\t}\n\t\twrite = c.decide(draft)",
		},
		{
			"12: every relay counts from the same version", "../../../internal/protocol/relay/database.go",
			"1<<61 | random>>3", "1 << 61",
		},
		{
			"12: a relay sends a delta from a version of another history", "../../../internal/protocol/relay/database.go",
			"return d.horizon <= since && since < d.version", "return true",
		},
		{
			"14: second-hand state is stored where a router's session reads", "../../../internal/storage/store/pce.go",
			`return Keys(k.SecondHand() + url.PathEscape(pce) + "/")`, "return k",
		},
		{
			"14: another PCE outranks the router's own session", "../../../internal/storage/store/source.go",
			"cmp.Compare(t.Via, s.Via)", "cmp.Compare(s.Via, t.Via)",
		},
		{
			"1 between sites: a delta is sent from a version of another history", "../../../internal/protocol/statesync/sender.go",
			"case history.has(theirs.Held) && (", "case history.has(theirs.Held) || (",
		},
	} {
		t.Run(m.name, func(t *testing.T) {
			original, err := filepath.Abs(m.file)
			source, errRead := os.ReadFile(original)
			if err != nil || errRead != nil || strings.Count(string(source), m.sound) != 1 {
				t.Fatalf("%s no longer has %q once (%v, %v)", m.file, m.sound, err, errRead)
			}
			dir := t.TempDir()
			mutant, overlay := filepath.Join(dir, "mutant.go"), filepath.Join(dir, "overlay.json")
			replacement, _ := json.Marshal(map[string]any{"Replace": map[string]string{original: mutant}})
			for path, content := range map[string][]byte{mutant: []byte(strings.Replace(string(source), m.sound, m.broken, 1)), overlay: replacement} {
				if err := os.WriteFile(path, content, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			t.Setenv("CGO_ENABLED", "0") // as the Makefile builds, whose cache this shares
			scenario, caught := "^TestSimulation$", "invariant 1:"
			switch invariant, _, _ := strings.Cut(m.name, ":"); invariant {
			case "9", "10":
				scenario, caught = "^TestContention$", "invariant "+invariant+":"
			case "14":
				scenario, caught = "^TestTwoSites$", "invariant 14:"
			case "1 between sites":
				scenario, caught = "^TestTwoSites$", ": seed "
			case "12":
				scenario = "^TestRelays$"
			}
			// A run stops at the first seed that fails.
			out, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", overlay, "-run", scenario, ".", "-seeds", "2000").CombinedOutput()
			if err == nil || !strings.Contains(string(out), caught) {
				t.Fatalf("the simulation did not catch the mutant:\n%s", out)
			}
		})
	}
}
