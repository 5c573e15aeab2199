// Package store is the stored format: the keys and values that a cluster keeps
// in etcd, and the transactions that change them. It does no I/O; etcdstore
// runs its transactions on etcd, and the simulation on a map.
//
// docs/architecture.md describes the format. What a release wrote must stay readable.
package store

import (
	"fmt"
	"net/url"
	"strings"
)

// Keys is the prefix under which one cluster keeps everything.
type Keys string

// KeysOf returns the keys of the cluster with this name.
func KeysOf(cluster string) Keys { return Keys("/pce-operator/" + url.PathEscape(cluster) + "/") }

// Config holds the resolved configuration.
func (k Keys) Config() string { return string(k) + "config" }

// Identity holds the SPEAKER-ENTITY-ID of a cluster that was given none.
func (k Keys) Identity() string { return string(k) + "identity" }

// Heads is the prefix of every PCC's head.
func (k Keys) Heads() string { return string(k) + "heads/" }

// Head holds one PCC's head.
func (k Keys) Head(id string) string { return k.Heads() + url.PathEscape(id) }

// IDOf returns the ID of the PCC that a key ends in.
func IDOf(key string) string { return unescape(key[strings.LastIndexByte(key, '/')+1:]) }

// unescape leaves a name as it is if it is not percent-encoded.
func unescape(escaped string) string {
	if name, err := url.PathUnescape(escaped); err == nil {
		return name
	}
	return escaped
}

// Chunks is the prefix of one PCC's checkpoint and log.
func (k Keys) Chunks(id string) string { return string(k) + "chunks/" + url.PathEscape(id) + "/" }

func (k Keys) chunk(id string, sequence uint64) string { return k.Chunks(id) + hex(sequence) }

// Labels holds one PCC's label database.
func (k Keys) Labels(id string) string { return string(k) + "labels/" + url.PathEscape(id) }

// Control is the prefix of the plans and the booking key. One watch sees both in order.
func (k Keys) Control() string { return string(k) + "control/" }

// Plans is the prefix of every PCC's plan.
func (k Keys) Plans() string { return k.Control() + "plans/" }

// Plan holds one PCC's plan.
func (k Keys) Plan(id string) string { return k.Plans() + url.PathEscape(id) }

// Booking gets a new value with each commit that reserves bandwidth.
func (k Keys) Booking() string { return k.Control() + "booking" }

// Instances is the prefix of the running instances, each under its lease.
func (k Keys) Instances() string { return string(k) + "instances/" }

// Instance holds one running instance.
func (k Keys) Instance(incarnation uint64) string { return k.Instances() + hex(incarnation) }

// Queues is the prefix of each instance's triggered syncs, under its lease.
func (k Keys) Queues() string { return string(k) + "queues/" }

// Queue holds one instance's triggered syncs.
func (k Keys) Queue(incarnation uint64) string { return k.Queues() + hex(incarnation) }

// Requests is the prefix of all requests to instances.
func (k Keys) Requests() string { return string(k) + "mail/" }

// RequestsTo is the prefix of the requests to one instance.
func (k Keys) RequestsTo(incarnation uint64) string { return k.Requests() + hex(incarnation) + "/" }

// Request holds one request, and later its answer.
func (k Keys) Request(incarnation, number uint64) string {
	return k.RequestsTo(incarnation) + hex(number)
}

func hex(n uint64) string { return fmt.Sprintf("%016x", n) }

// PrefixEnd returns the first key after those that begin with a prefix ending in "/".
func PrefixEnd(prefix string) string { return prefix[:len(prefix)-1] + "0" }
