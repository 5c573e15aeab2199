# Programs are static. Only the race detector needs cgo.
export CGO_ENABLED := 0

.PHONY: build demo test lint generate e2e clean

build: ## the four programs, in bin/
	go build -o bin/ ./cmd/...

demo: ## a failover with real processes; no root, no Kubernetes
	go build -o bin/ ./cmd/pcepd
	bin/pcepd demo

test: ## every test that needs neither root nor a cluster
	CGO_ENABLED=1 go test -race ./...

lint: bin/tools/golangci-lint ## golangci-lint, and a check that generated files are current
	bin/tools/golangci-lint run
	hack/generate.sh --check

generate: ## CRDs, RBAC and deep copies
	hack/generate.sh

e2e: ## the tests on real Kubernetes and with FRR; needs root on Debian
	hack/e2e.sh

clean:
	rm -rf bin dist

bin/tools/golangci-lint: hack/tools/go.mod
	go -C hack/tools build -o $(CURDIR)/$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint
