package sim

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestBrokenInvariantsAreCaughtAcrossSites(t *testing.T) {
	for _, m := range []struct{ name, file, sound, broken string }{
		{
			"14: second-hand state is stored where a router's session reads", "../../../internal/storage/store/pce.go",
			`return Keys(k.SecondHand() + url.PathEscape(pce) + "/")`, "return k",
		},
		{
			"14: another PCE outranks the router's own session", "../../../internal/storage/store/source.go",
			"cmp.Compare(t.Via, s.Via)", "cmp.Compare(s.Via, t.Via)",
		},
		{
			"1: a delta is sent from a version of another history", "../../../internal/protocol/statesync/sender.go",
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
			t.Setenv("CGO_ENABLED", "0")
			out, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", overlay, "-run", "^TestTwoSites$", ".", "-site-seeds", "300").CombinedOutput()
			if invariant, _, _ := strings.Cut(m.name, " "); err == nil || !strings.Contains(string(out), "invariant "+invariant) {
				t.Fatalf("the simulation did not catch the mutant:\n%s", out)
			}
		})
	}
}
