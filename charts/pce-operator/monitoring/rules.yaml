groups:
  - name: pce-operator
    rules:
      - alert: PCEWithoutEtcd
        expr: max by (namespace, pce_cluster) (pcepd_etcd_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No pod of {{ $labels.namespace }}/{{ $labels.pce_cluster }} reaches etcd, so new sessions are turned away.
      - alert: PCEPodDown
        expr: up{container=~"pcepd|pcerelay|etcd", pce_cluster!=""} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The pod {{ $labels.namespace }}/{{ $labels.pod }} does not answer.
      - alert: PCERelayGaveUp
        expr: sum by (namespace, pce_cluster) (increase(pcerelay_sessions_ended_total{reason="no_pce"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Relays of {{ $labels.namespace }}/{{ $labels.pce_cluster }} found no PCE pod within their hold time, and closed routers' sessions.
      - alert: PCECommitsLag
        expr: histogram_quantile(0.99, sum by (namespace, pce_cluster, le) (rate(pcepd_commit_lag_seconds_bucket[5m]))) > 2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Reports take over 2 s to reach the etcd of {{ $labels.namespace }}/{{ $labels.pce_cluster }}.
      - alert: PCESyncsWaiting
        expr: sum by (namespace, pce_cluster) (pcepd_syncs_waiting) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Routers of {{ $labels.namespace }}/{{ $labels.pce_cluster }} have been queueing to synchronize for 10 minutes.
      - alert: PCERefusesRouters
        expr: sum by (namespace, pce_cluster) (rate(pcepd_refusals_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The PCECluster {{ $labels.namespace }}/{{ $labels.pce_cluster }} keeps refusing routers; its status says why.
      - alert: PCEProtocolErrors
        expr: sum by (namespace, pce_cluster, direction, type, value) (rate(pcepd_errors_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: PCErr {{ $labels.type }}/{{ $labels.value }} keeps being {{ $labels.direction }} in {{ $labels.namespace }}/{{ $labels.pce_cluster }}.
      - alert: PCEDatabaseDrifted
        expr: sum by (namespace, pce_cluster) (increase(pcepd_resync_drift_total[1h])) > 0
        labels: {severity: info}
        annotations:
          summary: A resync in {{ $labels.namespace }}/{{ $labels.pce_cluster }} found LSPs that differed from the router's.
      - alert: PCETopologyStale
        expr: max by (namespace, pce_cluster) (pcepd_ted_stale) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The topology of {{ $labels.namespace }}/{{ $labels.pce_cluster }} is stale or missing, so failures go unseen; its TopologyFeeds say why.
      - alert: PCEPeerDown
        expr: max by (namespace, pce_cluster, pce) (pcepd_pce_synced) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.namespace }}/{{ $labels.pce_cluster }} has no state-sync session with {{ $labels.pce }}, so the two may book the same bandwidth.'
      - alert: PCEEtcdNearQuota
        expr: etcd_mvcc_db_total_size_in_use_in_bytes{pce_cluster!=""} / etcd_server_quota_backend_bytes > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Live data fills over 80% of the quota of {{ $labels.namespace }}/{{ $labels.pod }}; raise volumeSize.
