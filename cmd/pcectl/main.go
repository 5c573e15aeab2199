// Command pcectl inspects and operates a cluster of PCEs. Named kubectl-pce, it is the plugin `kubectl pce`.
package main

import (
	"os"
	"path/filepath"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/internal/tools/pcectl"
)

func main() {
	switch filepath.Base(os.Args[0]) {
	case "kubectl-pce":
		cli.Main(pcectl.Command("kubectl pce"))
	case "kubectl_complete-pce": // kubectl runs a program of this name to complete a plugin's arguments
		root := pcectl.Command("kubectl pce")
		root.SetArgs(append([]string{"__complete"}, os.Args[1:]...))
		cli.Main(root)
	default:
		cli.Main(pcectl.Command("pcectl"))
	}
}
