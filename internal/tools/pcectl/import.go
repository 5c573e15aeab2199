package pcectl

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/internal/tools/textfile"
	"github.com/pce-operator/pce-operator/internal/tools/topofile"
)

// Kubernetes stores a resource of about 1.5 MiB, and plain `kubectl apply` copies it into an annotation of 256 KiB.
const maxResource, maxAnnotation = 1536 << 10, 256 << 10

type importFlags struct {
	topofile.Options
	name, bandwidth string
}

func (o *options) importTopology() *cobra.Command {
	var flags importFlags
	cmd := &cobra.Command{
		Use: "import FILE...", Short: "Print a Topology made from CSV, .xlsx, JSON, GML or GraphML; - is standard input", Args: cobra.MinimumNArgs(1),
		Example: "  pcectl topology import links.csv nodes.csv --cluster core | kubectl apply --server-side -f -",
		PreRunE: func(*cobra.Command, []string) error {
			return cmp.Or(o.checkOutput(), checkName("--name", flags.name), checkName("--cluster", o.cluster))
		},
		RunE: func(cmd *cobra.Command, paths []string) error {
			result, err := flags.read(cmd, paths)
			if err != nil {
				return err
			}
			first := strings.TrimSuffix(filepath.Base(paths[0]), filepath.Ext(paths[0]))
			t := v1alpha1.Topology{
				TypeMeta:   metav1.TypeMeta{APIVersion: v1alpha1.GroupVersion.String(), Kind: "Topology"},
				ObjectMeta: metav1.ObjectMeta{Name: cmp.Or(flags.name, topofile.Name(first), "imported"), Namespace: o.overrides.Context.Namespace},
				Spec:       result.Spec,
			}
			t.Spec.Cluster = v1alpha1.ObjectName(cmp.Or(o.cluster, "default"))
			for _, warning := range result.Warnings {
				warn(cmd, warning)
			}
			if _, _, err := resolve.Merge([]v1alpha1.Topology{t}); err != nil {
				return fmt.Errorf("%s: %w", textfile.Name(paths[0]), err)
			}
			if o.output == "json" {
				for _, text := range result.Defaults {
					cmd.PrintErrln(cell(text))
				}
				return printer{cmd.OutOrStdout(), o.output}.print(t, nil)
			}
			return printTopology(cmd, t, result.Defaults)
		},
	}
	f := cmd.Flags()
	f.StringVar(&flags.name, "name", "", "the Topology's name; by default the first file's")
	f.StringVar(&flags.bandwidth, "bandwidth", "", "bit/s of links that have none, such as 100G; by default no limit")
	f.StringVar(&flags.Encoding, "encoding", "", "the code page of text that is not Unicode, such as windows-1250")
	f.BoolVar(&flags.Parallel, "parallel", false, "take x to y and y to x as two links, not as the two directions of one")
	completeWith(cmd, "encoding", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk", "euc-kr")
	return cmd
}

// checkName refuses a flag's value that cannot name a resource.
func checkName(flag, name string) error {
	if name == "" || len(validation.IsDNS1123Subdomain(name)) == 0 {
		return nil
	}
	return fmt.Errorf("%s %q cannot name a resource: use lower-case letters, digits and hyphens, such as %s", flag, name, cmp.Or(topofile.Name(name), "core"))
}

func (f *importFlags) read(cmd *cobra.Command, paths []string) (result *topofile.Result, err error) {
	if f.bandwidth != "" {
		if f.Bandwidth, err = parseBandwidth(cmd, f.bandwidth); err != nil {
			return nil, err
		}
	}
	files := make([]topofile.File, len(paths))
	for i, path := range paths {
		files[i].Name = textfile.Name(path)
		if files[i].Data, err = textfile.ReadBytes(path, cmd.InOrStdin(), topofile.MaxFileSize); err != nil {
			return nil, err
		}
	}
	return topofile.Import(f.Options, files...)
}

// printTopology begins with the defaults, as comments.
func printTopology(cmd *cobra.Command, t v1alpha1.Topology, defaults []string) error {
	var out bytes.Buffer
	for _, text := range defaults {
		fmt.Fprintf(&out, "# %s\n", cell(text))
	}
	nodes, links := t.Spec.Nodes, t.Spec.Links
	t.Spec.Nodes, t.Spec.Links = nil, nil
	head, err := yaml.Marshal(t)
	out.Write(head)
	if err := cmp.Or(err, writeList(&out, "nodes", nodes), writeList(&out, "links", links)); err != nil {
		return err
	}
	if out.Len() > maxResource {
		warn(cmd, "this Topology may be too large for Kubernetes, which stores 1.5 MiB in one resource; if so, divide it among several, which merge")
	} else if out.Len() > maxAnnotation {
		warn(cmd, "a Topology of this size needs `kubectl apply --server-side`")
	}
	_, err = out.WriteTo(cmd.OutOrStdout())
	return err
}

// writeList adds a list to the spec, a few items at a time: the YAML encoder needs hundreds of times its output in memory.
func writeList[T any](out *bytes.Buffer, key string, items []T) error {
	if len(items) > 0 {
		fmt.Fprintf(out, "  %s:\n", key)
	}
	for some := range slices.Chunk(items, 20) {
		text, err := yaml.Marshal(some)
		if err != nil {
			return err
		}
		for line := range bytes.Lines(text) {
			out.WriteString("  ")
			out.Write(line)
		}
	}
	return nil
}
