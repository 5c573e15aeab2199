package cli

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"syscall"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// AdminURL returns the admin API's root for an address such as 127.0.0.1:8189, or for a URL.
func AdminURL(address string) (string, error) {
	root := strings.TrimSpace(address)
	if !strings.Contains(root, "://") {
		root = "http://" + root
	}
	if parsed, err := url.Parse(root); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return "", fmt.Errorf("%q is not an admin address, such as 127.0.0.1:8189 or http://127.0.0.1:8189", address)
	}
	return strings.TrimSuffix(root, "/"), nil
}

// ExplainAdminError rewords a failed call of the admin API, and says what to do about it.
func ExplainAdminError(err error) error {
	if refusal, ok := errors.AsType[*admin.Error](err); ok {
		if refusal.Status == http.StatusUnauthorized {
			return fmt.Errorf("%s; give --token-file with the file of pcepd's --admin-token-file", refusal.Cause)
		}
		return errors.New(refusal.Cause)
	}
	failure, ok := errors.AsType[*url.Error](err)
	if !ok {
		return err
	}
	host := failure.URL
	if parsed, err := url.Parse(failure.URL); err == nil {
		host = parsed.Host
	}
	const hint = "The admin API is at the address of pcepd's --admin, 127.0.0.1:8189 by default"
	switch lookup, unresolved := errors.AsType[*net.DNSError](err); {
	case unresolved:
		return fmt.Errorf("the name %q cannot be resolved; check the address", lookup.Name)
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("nothing listens at %s. Is pcepd running? %s", host, hint)
	case failure.Timeout():
		return fmt.Errorf("%s did not answer in time. Check the network to it, and pcepd's log", host)
	}
	return fmt.Errorf("%s did not answer as pcepd's admin API does (%w). %s", host, failure.Err, hint)
}
