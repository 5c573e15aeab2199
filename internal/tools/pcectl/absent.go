package pcectl

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// absent returns the PCCPeers whose router has never connected, or has been gone for longer than the state timeout.
func (c *call) absent(ctx context.Context) ([]admin.Router, error) {
	routers, err := c.Routers(ctx)
	if failure, ok := errors.AsType[*admin.Error](err); ok && failure.Status == http.StatusNotFound {
		return nil, nil // the first release lacks the route
	}
	return slices.DeleteFunc(routers, func(r admin.Router) bool { return r.ID != "" }), err
}

func printAbsent(row row, absent []admin.Router) {
	printSome(row, absent, []any{"NOT CONNECTED", "DECLARED AS"}, func(r admin.Router) { row(r.PCCPeer, r.DeclaredAs) })
}

func noSuchPeer(id string, absent []admin.Router) error {
	if i := slices.IndexFunc(absent, func(r admin.Router) bool { return r.PCCPeer == id }); i >= 0 {
		return fmt.Errorf("no such peer: PCCPeer %s waits for a router (%s); `pcectl status` lists the routers that were refused", id, absent[i].DeclaredAs)
	}
	return fmt.Errorf("no such peer: %q; `pcectl peers` lists them", id)
}
