// Package sim is a seeded, deterministic simulation of a cluster. It runs the
// real machines of both roles, and the real store logic, on a network and an
// etcd that fail in every way we know, and checks invariant 1 after every step.
// Its contention runs also check invariants 9 and 10, with an oracle that sees only the routers.
//
// It is all tests. To run more seeds, or one with its trace:
//
//	go test ./pcepd/internal/sim -run Simulation -seeds 100000 -timeout 0
//	go test ./pcepd/internal/sim -run Contention -seed 42 -v
package sim
