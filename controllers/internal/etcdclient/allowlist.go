package etcdclient

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Allowlist is the external etcd endpoints that the operator may dial. Its zero value allows none.
type Allowlist struct{ rules []endpointRule }

// endpointRule has a prefix or a host. A host may begin with "*". An empty port is any.
type endpointRule struct {
	prefix     netip.Prefix
	host, port string
}

var (
	hostPattern = regexp.MustCompile(`^(\*|(\*\.)?[a-z0-9]([-.a-z0-9]*[a-z0-9])?)$`)
	portPattern = regexp.MustCompile(`^[1-9][0-9]{0,4}$`)
)

// ParseAllowlist reads entries of the form HOST or HOST:PORT. HOST is a name, *.DOMAIN,
// an address, a prefix, or * for any. With a port, IPv6 goes in brackets.
func ParseAllowlist(entries []string) (Allowlist, error) {
	var list Allowlist
	for _, entry := range entries {
		rule := endpointRule{host: strings.ToLower(entry)}
		host, port, err := net.SplitHostPort(rule.host)
		if err == nil {
			rule.host, rule.port = host, port
		}
		if err == nil && !portPattern.MatchString(port) {
			return Allowlist{}, fmt.Errorf("%q has no valid port", entry)
		}
		if address, err := netip.ParseAddr(rule.host); err == nil {
			rule.prefix = netip.PrefixFrom(address, address.BitLen())
		} else if rule.prefix, err = netip.ParsePrefix(rule.host); err != nil && !hostPattern.MatchString(rule.host) {
			return Allowlist{}, fmt.Errorf("%q is not a name, *.DOMAIN, an address, a prefix or *, with or without a port", entry)
		}
		list.rules = append(list.rules, rule)
	}
	return list, nil
}

// Check returns an error that names the first endpoint which is not allowed. A
// name is never resolved, since whoever owns it could make it lead anywhere later.
func (l Allowlist) Check(endpoints []string) error {
	for _, endpoint := range endpoints {
		parsed, err := url.Parse(endpoint)
		if err != nil || !slices.ContainsFunc(l.rules, func(r endpointRule) bool { return r.allows(parsed) }) {
			return fmt.Errorf("%s is not among the operator's --allowed-etcd-endpoints", endpoint)
		}
	}
	return nil
}

func (r endpointRule) allows(endpoint *url.URL) bool {
	host := strings.TrimSuffix(strings.ToLower(endpoint.Hostname()), ".")
	address, err := netip.ParseAddr(host)
	domain, wildcard := strings.CutPrefix(r.host, "*")
	switch {
	case r.port != "" && r.port != endpoint.Port():
		return false
	case r.host == "*":
		return true
	case err == nil:
		return r.prefix.Contains(address.Unmap())
	case wildcard:
		return strings.HasSuffix(host, domain)
	}
	return host == r.host
}
