# Programs are static. Only the race detector needs cgo.
export CGO_ENABLED := 0

.PHONY: build demo demo-ui test lint generate e2e e2e-nodes chaos fuzz bench dist clean

build: ## the five programs, in bin/
	go build -o bin/ ./cmd/...

demo: ## a failover with real processes; no root, no Kubernetes
	go build -o bin/ ./cmd/pcepd
	bin/pcepd demo

demo-ui: ## the web view of an emulated network, in which links and instances fail
	go build -o bin/ ./cmd/pcepd
	bin/pcepd demo ui

test: ## every test that needs neither root nor a cluster
	CGO_ENABLED=1 go test -race -timeout 20m ./...

lint: bin/tools/golangci-lint ## golangci-lint, and a check that generated files are current
	bin/tools/golangci-lint run
	hack/generate.sh --check

generate: ## CRDs, RBAC and deep copies
	hack/generate.sh

e2e: ## the tests on real Kubernetes and with FRR, and a short chaos run; needs root on Debian
	hack/e2e.sh
	$(MAKE) chaos FAULTS=25

e2e-nodes: ## the tests on three nodes behind MetalLB; needs root on Debian
	hack/e2e-nodes.sh

FAULTS ?= 500
SEED ?= 1
chaos: ## real processes on a three-member etcd, under faults
	mkdir -p bin
	go test -tags chaos -count 1 -timeout 0 -v -artifacts -outputdir $(CURDIR)/bin ./test/chaos -faults $(FAULTS) -seed $(SEED)

FUZZTIME ?= 10m
# By default, minimizing one new input can stop the fuzzing for a minute.
FUZZ = -fuzztime $(FUZZTIME) -fuzzminimizetime 20x
fuzz: ## the decoders, the store's reader, whole sessions, and the merging of feeds
	go test ./pcepd/pcep -run '^$$' -fuzz FuzzDecode $(FUZZ)
	go test ./internal/storage/store -run '^$$' -fuzz FuzzRead $(FUZZ)
	go test ./pcepd/internal/peer -run '^$$' -fuzz FuzzSession $(FUZZ)
	go test ./internal/protocol/relay -run '^$$' -fuzz FuzzRelay $(FUZZ)
	go test ./internal/protocol/bgpls -run '^$$' -fuzz FuzzUpdate $(FUZZ)
	go test ./internal/protocol/bgpls -run '^$$' -fuzz FuzzSession $(FUZZ)
	go test ./pcepd/internal/feed/database -run '^$$' -fuzz FuzzMerge $(FUZZ)

# The last release, which the benchmarks compare with.
RELEASE := 2949df2
bin/release/pcepd:
	mkdir -p bin/release/source
	git archive $(RELEASE) | tar -x -C bin/release/source
	go -C bin/release/source build -o .. ./cmd/pcepd
	rm -r bin/release/source

bench: bin/release/pcepd ## the figures of docs/performance.md; BENCH takes flags, such as --only targets
	go build -o bin/ ./cmd/pcepd ./cmd/pcerelay ./test/bench
	bin/bench $(BENCH)

dist: ## archives, the chart and install.yaml, in dist/
	hack/dist.sh

clean:
	rm -rf bin dist

bin/tools/golangci-lint: hack/tools/go.mod
	go -C hack/tools build -o $(CURDIR)/$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint
