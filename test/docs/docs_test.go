// Package docs checks the documentation against the source.
package docs

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../.."

// read returns the files with a suffix under a folder, by path.
func read(t *testing.T, folder, suffix string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := filepath.WalkDir(filepath.Join(root, folder), func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, suffix) {
			var text []byte
			text, err = os.ReadFile(path)
			files[path] = string(text)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files in %s: %v", len(files), folder, err)
	}
	return files
}

func matches(files map[string]string, pattern string) map[string]string {
	found := map[string]string{}
	for path, text := range files {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			found[match[1]] = path
		}
	}
	return found
}

func TestNamedTestsExist(t *testing.T) {
	defined := matches(read(t, ".", "_test.go"), `func (Test\w+)\(`)
	for name, page := range matches(read(t, "docs", ".md"), "`(Test\\w+)`") {
		if defined[name] == "" {
			t.Errorf("%s names %s, which does not exist", page, name)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for page, text := range read(t, ".", ".md") {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(?:#([^)]+))?\)`).FindAllStringSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(page), link[1])
			content, _ := os.ReadFile(target)
			heading := "# " + strings.ReplaceAll(link[2], "-", " ") + "\n"
			if _, err := os.Stat(target); err != nil || link[2] != "" && !strings.Contains(strings.ToLower(string(content)), heading) {
				t.Errorf("%s links to %s", page, link[0])
			}
		}
	}
}

func TestEveryFlagAndMetricIsDocumented(t *testing.T) {
	const flag = `\.\w+VarP?\(&[\w.]+, "([a-z-]+)"`
	docs := read(t, "docs", ".md")
	for _, c := range []struct{ source, pattern, prefix, page string }{
		{"pcepd/internal/daemon", flag, "`--", "pcepd.md"},
		{"cmd/pcerelay", flag, "`--", "relay.md"},
		{"internal/tools/relay", `"(pcerelay_\w+)"`, "`", "relay.md"},
		{"cmd/pccsim", flag, "`--", "tools.md"},
		{"internal/tools/pcectl", flag, "`--", "tools.md"},
		{"pcepd/internal/feed", `"(pcepd_\w+)"`, "`", "pcepd.md"},
		{"pcepd/internal/server", `"(pcepd_\w+)"`, "`", "pcepd.md"},
	} {
		names := matches(read(t, c.source, ".go"), c.pattern)
		for name := range names {
			if !strings.Contains(docs[filepath.Join(root, "docs", c.page)], c.prefix+name) {
				t.Errorf("%s lacks %s", c.page, name)
			}
		}
		if len(names) == 0 {
			t.Errorf("nothing was found in %s", c.source)
		}
	}
}
