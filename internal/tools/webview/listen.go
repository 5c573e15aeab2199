package webview

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

const defaultAddress = "127.0.0.1:8190"

// Flags is the options of a command that serves the view.
type Flags struct {
	Listen string
	open   bool
}

// Register adds --listen and --open to a command.
func (f *Flags) Register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.Listen, "listen", "", "loopback address of the view; by default "+defaultAddress+", or else any free port")
	cmd.Flags().BoolVar(&f.open, "open", true, "open the view in a browser, if there is a desktop")
}

// Announce prints the view's address, and opens it in a browser unless --open is false.
func (f *Flags) Announce(out io.Writer, socket net.Listener) {
	url := "http://" + socket.Addr().String() + "/"
	_, _ = fmt.Fprintf(out, "The view is at %s until you press Ctrl-C.\n", url)
	if f.open {
		openBrowser(url)
	}
}

// Listen opens the view's port, which must be on loopback: the view asks for no password.
func Listen(ctx context.Context, address string) (net.Listener, error) {
	var config net.ListenConfig
	if address == "" {
		if socket, err := config.Listen(ctx, "tcp", defaultAddress); err == nil {
			return socket, nil
		}
		address = "127.0.0.1:0"
	}
	if !cli.IsLoopback(address) {
		return nil, fmt.Errorf("--listen %s is not on loopback, as %s is; to see the view from another machine, forward its port with ssh -L", address, defaultAddress)
	}
	socket, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	return socket, nil
}

// openBrowser shows the view on the user's desktop. If that fails, the user still has the URL.
func openBrowser(url string) {
	opener := "xdg-open"
	if runtime.GOOS == "darwin" {
		opener = "open"
	} else if os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") == "" {
		return
	}
	// The browser is the user's, and outlives the view.
	go func() { _ = exec.CommandContext(context.Background(), opener, url).Run() }()
}
