package server

import (
	"errors"
	"slices"
)

// Ready returns why the instance should be taken out of its load balancer, or nil.
//
// Without etcd it can take no new session, but stays ready for those that it has:
// a load balancer with no ready instance withdraws the address, and cuts them all.
func (s *Server) Ready() error {
	switch {
	case s.draining.Load():
		return errors.New("stopping")
	case !s.registered.Load() && !slices.ContainsFunc(s.conns.All(), func(c *connection) bool { return c.up.Load() }):
		return errors.New("etcd is out of reach")
	case s.Addr() == "":
		return errors.New("waiting for a configuration")
	}
	return nil
}
