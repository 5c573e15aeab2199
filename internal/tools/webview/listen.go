package webview

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

const defaultAddress = "127.0.0.1:8190"

// The help for the flags --listen and --open.
const (
	ListenUsage = "loopback address of the view; by default " + defaultAddress + ", or else any free port"
	OpenUsage   = "open the view in a browser, if there is a desktop"
)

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

// URL returns the address of the view on a socket.
func URL(socket net.Listener) string { return "http://" + socket.Addr().String() + "/" }

// OpenBrowser shows the view on the user's desktop. If that fails, the user still has the URL.
func OpenBrowser(socket net.Listener) {
	opener := "xdg-open"
	if runtime.GOOS == "darwin" {
		opener = "open"
	} else if os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") == "" {
		return
	}
	// The browser is the user's, and outlives the view.
	go func() { _ = exec.CommandContext(context.Background(), opener, URL(socket)).Run() }()
}
