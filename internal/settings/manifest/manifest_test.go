package manifest

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/pce-operator/pce-operator/internal/settings"
)

func resource(kind, name, spec string) string {
	return "---\napiVersion: pce-operator.io/v1alpha1\nkind: " + kind + "\nmetadata: {name: " + name + "}\nspec: {" + spec + "}\n"
}

func load(t *testing.T, cluster, text string) (*settings.Config, []string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pce.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load([]string{path}, cluster)
}

func diff(want, got *settings.Config) string {
	return cmp.Diff(want, got, cmpopts.EquateComparable(netip.Prefix{}))
}

func TestCRDDefaultsAreTheDaemonsDefaults(t *testing.T) {
	for _, text := range []string{
		"{apiVersion: pce-operator.io/v1alpha1, kind: PCECluster, metadata: {name: core}}",
		resource("PCECluster", "core", "syncPolicy: empty") + resource("SyncPolicy", "empty", ""),
	} {
		got, warnings, err := load(t, "default", text)
		if d := diff(settings.Default(), got); err != nil || d != "" || warnings != nil {
			t.Errorf("%s: error %v, warnings %q, difference %s", text, err, warnings, d)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	cluster := resource("PCECluster", "core", "syncPolicy: slow")
	policy := resource("SyncPolicy", "slow", "stateTimeout: 1h30m")
	peer := resource("PCCPeer", "pe1", "cluster: core, speakerEntityID: zürich, addresses: [192.0.2.9/28]")
	plain := cluster + policy + peer
	want := settings.Default()
	want.Policy.StateTimeout = 90 * time.Minute
	want.Peers = []settings.Peer{{Name: "pe1", SpeakerEntityID: "zürich", Addresses: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/28")}}}

	utf16 := func(order unicode.Endianness) string {
		text, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	items := strings.ReplaceAll(strings.ReplaceAll(plain, "\n", "\n  "), "  ---", "-")
	const head = `{"apiVersion": "pce-operator.io/v1alpha1", `
	for name, text := range map[string]string{
		"plain":           plain,
		"BOM":             "\ufeff" + plain,
		"joined BOMs":     "\ufeff" + cluster + "\ufeff" + policy + peer,
		"CRLF":            strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE":        utf16(unicode.LittleEndian),
		"UTF-16BE":        utf16(unicode.BigEndian),
		"empty documents": "# ours\n---\n\n--- # nothing\n" + cluster + "...\n" + policy + peer + "---",
		"List":            "apiVersion: v1\nkind: List\nitems:\n-" + strings.TrimPrefix(items, "---"),
		"with status":     plain + "status: {session: Up, fromTheFuture: 1}\n",
		"JSON stream": head + `"kind": "PCECluster", "metadata": {"name": "core"}, "spec": {"syncPolicy": "slow"}}` + "\n" +
			head + `"kind": "SyncPolicy", "metadata": {"name": "slow"}, "spec": {"stateTimeout": "90m"}}` + "\n" + peer,
	} {
		got, warnings, err := load(t, "default", text)
		if d := diff(want, got); err != nil || d != "" || warnings != nil {
			t.Errorf("%s: error %v, warnings %q, difference %s", name, err, warnings, d)
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	cluster := resource("PCECluster", "core", "")
	for text, want := range map[string]string{
		"":                             "no PCECluster, SyncPolicy, PCCPeer",
		cluster + "# z\xfcrich\n":      "pce.yaml:6: unknown text encoding",
		cluster + "---\na: 1\n b: 2":   "line 8",
		cluster + "---\na:\n\tb: 2":    "pce.yaml:8: YAML is indented with spaces",
		"a:\u00a01\nb: 2":              "pce.yaml:1: a no-break space",
		"```yaml\n" + cluster:          "pce.yaml:1: a Markdown fence",
		cluster + "spec: {}\n":         `key "spec" already set`,
		cluster + "--- {kind: X}\n":    "pce.yaml:6: only a comment",
		cluster + "---\n- a\n":         "pce.yaml:7: not a resource",
		cluster + cluster:              `pce.yaml:7: PCECluster "core": metadata.name: already used at`,
		"{apiVersion: v1, kind: List}": "items: must be a list",

		resource("PCCPear", "pe1", ""):                              "kind: must be one of",
		strings.Replace(cluster, "v1alpha1", "v1", 1):               "apiVersion:",
		strings.Replace(cluster, "pce-operator", "pce-opreator", 1): "apiVersion:",
		strings.Replace(cluster, "{name", "{lables: {}, name", 1):   `unknown field "metadata.lables"`,
		cluster + resource("PCECluster", "edge", ""):                `--cluster "default" must name exactly one`,
	} {
		if _, _, err := load(t, "default", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOnlyTheChosenClusterCounts(t *testing.T) {
	got, warnings, err := load(t, "edge", resource("PCECluster", "core", "")+
		resource("PCECluster", "edge, namespace: a", "admission: Any, syncPolicy: gone")+
		resource("PCCPeer", "of-core", "cluster: core, speakerEntityID: x")+
		resource("PCCPeer", "far, namespace: b", "cluster: edge, speakerEntityID: far")+
		resource("PCCPeer", "signed", "cluster: edge, addresses: [192.0.2.1], authentication: {md5KeySecretRef: {name: md5}}")+
		"---\n{apiVersion: v1, kind: Secret, metadata: {name: md5}, stringData: {key: sesame}}\n"+
		"---\n{apiVersion: v1, kind: ConfigMap, metadata: {name: other}}\n")
	if err != nil {
		t.Fatal(err)
	}
	if !got.AdmitAny || len(got.Peers) != 1 || string(got.Peers[0].MD5Key) != "sesame" {
		t.Errorf("got %+v", got)
	}
	want := []string{`ConfigMap "other"`, `PCECluster "core"`, `PCCPeer "of-core"`, `PCCPeer "far"`, "SyncPolicy gone does not exist"}
	if !cmp.Equal(warnings, want, cmp.Comparer(func(a, b string) bool { return strings.Contains(a, b) || strings.Contains(b, a) })) {
		t.Errorf("warnings %q, want %q", warnings, want)
	}
}

func TestSamplesLoadFromTheirFolder(t *testing.T) {
	got, warnings, err := Load([]string{"../../../config/samples"}, "default")
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], `Deployment "pccsim"`) {
		t.Fatalf("error %v, warnings %q", err, warnings)
	}
	if len(got.Peers) != 6 || len(got.Topology.Links) != 3 || len(got.Intents) != 1 {
		t.Errorf("got %+v", got)
	}
}
