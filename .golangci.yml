version: "2"
run:
  build-tags: [e2e, nodes, chaos, bench]
  timeout: 20m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - gocyclo
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # The layers of docs/architecture.md.
    depguard:
      rules:
        protocol:
          files: ["**/internal/protocol/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/settings, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/storage, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/tools, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/api, desc: imports point one way}
        ted:
          files: ["**/internal/ted/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/protocol, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/settings, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/storage, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/tools, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/api, desc: imports point one way}
        settings:
          files: ["**/internal/settings/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/storage, desc: imports point one way}
        storage:
          files: ["**/internal/storage/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/tools, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/api, desc: imports point one way}
        search:
          files: ["**/pcepd/internal/te/**", "**/pcepd/internal/workers/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/settings, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/internal/storage, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/control, desc: imports point one way}
        control:
          files: ["**/pcepd/internal/control/**", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/peer, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/pcepeer, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/feed, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/sites, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/server, desc: imports point one way}
            - {pkg: github.com/pce-operator/pce-operator/pcepd/internal/adminserver, desc: imports point one way}
        pure:
          files: ["**/internal/protocol/**", "**/internal/ted/**", "**/internal/storage/store/**", "**/internal/storage/tedstore/**", "**/pcepd/internal/te/**", "**/pcepd/internal/control/**", "**/pcepd/internal/peer/**", "**/pcepd/internal/pcepeer/**", "!$test"]
          deny:
            - {pkg: go.etcd.io, desc: this package does no I/O of that kind}
            - {pkg: k8s.io, desc: this package does no I/O of that kind}
            - {pkg: sigs.k8s.io, desc: this package does no I/O of that kind}
            - {pkg: net/http, desc: this package does no I/O of that kind}
            - {pkg: github.com/pce-operator/pce-operator/internal/storage/etcdstore, desc: this package does no I/O of that kind}
        relay:
          files: ["**/internal/tools/relay/**", "**/cmd/pcerelay/**", "!$test"]
          deny:
            - {pkg: go.etcd.io, desc: the relay has no etcd or Kubernetes code}
            - {pkg: k8s.io, desc: the relay has no etcd or Kubernetes code}
            - {pkg: sigs.k8s.io, desc: the relay has no etcd or Kubernetes code}
            - {pkg: github.com/pce-operator/pce-operator/internal/storage, desc: the relay has no etcd or Kubernetes code}
        product:
          files: ["$all", "!**/test/**", "!**/internal/testing/**", "!**/*test/*.go", "!$test"]
          deny:
            - {pkg: github.com/pce-operator/pce-operator/internal/testing, desc: only tests may use test helpers}
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/pce-operator/pce-operator]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
