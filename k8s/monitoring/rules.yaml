# For a plain Prometheus, everything under `spec` is a rule file.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: sumcor
spec:
  groups:
    - name: sumcor
      rules:
        - alert: SumcorJobStalled
          expr: sumcor_job_idle_seconds > 900
          labels: {severity: warning}
          annotations:
            summary: Job {{ $labels.job_id }} has made no step for 15 minutes.
            description: "`sumcor jobs events` shows whether it waits for a worker or for memory."
        - alert: SumcorRhoRunaway
          expr: sumcor_rho > 100 * min_over_time(sumcor_rho[1h]) and sumcor_job_running == 1
          for: 2m
          labels: {severity: warning}
          annotations:
            summary: The penalty parameter of job {{ $labels.job_id }} has been a hundred times its least for 2 minutes.
            description: Its constraints may have no solution. Weaken the penalty, or lower K.
        - alert: SumcorWorkerDown
          # Kubernetes takes a dead pod out of DNS, so a fall in the count shows it too.
          expr: >-
            sumcor_workers_down > 0 or sumcor_workers_up == 0
            or sumcor_workers_up < max_over_time(sumcor_workers_up[15m])
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The coordinator {{ $labels.instance }} has lost a worker.
            description: Its log names the worker. Scaling down also fires this, for ten minutes.
        - alert: SumcorShardDown
          expr: sumcor_shards_down > 0 or sumcor_shards_up < max_over_time(sumcor_shards_up[15m])
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The coordinator {{ $labels.instance }} has lost a shard.
            description: Jobs go on with the other shards, if they fit. The coordinator's log names it.
        - alert: SumcorServerCutOff
          expr: sumcor_coordinator_silence_seconds > 300
          labels: {severity: warning}
          annotations:
            summary: No coordinator has reached {{ $labels.instance }} for 5 minutes.
            description: Check that both trust the same authority, and the network policy. Or the server is no longer in use.
        - alert: SumcorShardCutOff
          expr: increase(sumcor_shard_join_failures_total[15m]) >= 5
          labels: {severity: critical}
          annotations:
            summary: The shard {{ $labels.instance }} has failed five times in 15 minutes to reach a job's workers.
            description: Its log says why. Check that it and the workers trust the same authority, and the network policy.
        - alert: SumcorCertificateExpiring
          expr: sumcor_certificate_remaining_seconds < 14 * 86400
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: For 5 minutes, the certificate of {{ $labels.instance }} has been unusable or within 14 days of its end.
            description: Run `k8s/make-secrets --renew | kubectl apply -f -`.
        - alert: SumcorJobsFailed
          expr: increase(sumcor_jobs_ended_total{state="failed"}[15m]) > 0
          labels: {severity: warning}
          annotations:
            summary: A job has failed on {{ $labels.instance }}.
            description: "`sumcor jobs list` shows which, and `sumcor jobs get` why."
        - alert: SumcorJobsNotConverging
          expr: increase(sumcor_job_endings_total{reason="iteration_limit"}[1h]) >= 3
          labels: {severity: info}
          annotations:
            summary: At least three jobs on {{ $labels.instance }} ended without converging in the last hour.
            description: "`sumcor jobs list` shows which, and `sumcor dashboard` their curves."
        - alert: SumcorQueueSlow
          expr: sumcor_oldest_queued_seconds > 3600
          labels: {severity: warning}
          annotations:
            summary: A job that was submitted to {{ $labels.instance }} over an hour ago is still in the queue.
            description: Add workers and raise --max-running-jobs, or give long jobs a --timeout.
        - alert: SumcorDiskLow
          expr: sumcor_disk_free_bytes < 0.1 * sumcor_disk_size_bytes
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The disk of {{ $labels.instance }} has been over 90% full for 5 minutes.
            description: On the coordinator, delete jobs and set --default-ttl. It refuses jobs that would not fit.
        - alert: SumcorWorkerFull
          expr: max_over_time(sumcor_workers_full[15m]) > 0
          labels: {severity: warning}
          annotations:
            summary: A worker of {{ $labels.instance }} had no room for an upload in the last 15 minutes.
            description: Its views go to the other workers. The coordinator's log names it.
        - alert: SumcorCoordinatorDown
          expr: absent(sumcor_workers_up)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: No coordinator is being scraped.
            description: Jobs wait until it is back. Check its pod and its volume.
