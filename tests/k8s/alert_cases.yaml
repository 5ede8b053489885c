# For `promtool test rules`. Each alert is silent until the minute that it names, and has a series
# that must never fire it.
rule_files: [rules.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_job_idle_seconds{job_id="stuck"}', values: 0+60x60}
      - {series: 'sumcor_job_idle_seconds{job_id="tuning"}', values: 1+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 16m
        exp_samples: [{labels: '{alertname="SumcorJobStalled"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_job_running{job_id="runaway"}', values: 1+0x60}
      - {series: 'sumcor_rho{job_id="runaway"}', values: 4+0x9 500+0x50}
      - {series: 'sumcor_job_running{job_id="ended"}', values: 0+0x60}
      - {series: 'sumcor_rho{job_id="ended"}', values: 4 9000+0x59}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: [{labels: '{alertname="SumcorRhoRunaway"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_workers_up{instance="shrunk"}', values: 3+0x9 2+0x50}
      - {series: 'sumcor_workers_down{instance="well"}', values: 0+0x9 1 0+0x49}
      - {series: 'sumcor_shards_up{instance="shrunk"}', values: 4+0x9 3+0x50}
      - {series: 'sumcor_shards_up{instance="well"}', values: 0+0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 14m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{alertname="SumcorWorkerDown"}', value: 1}, {labels: '{alertname="SumcorShardDown"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_jobs_ended_total{state="failed"}', values: 0+0x9 1+0x50}
      - {series: 'sumcor_jobs_ended_total{state="succeeded"}', values: 0+1x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: '{alertname="SumcorJobsFailed"}', value: 1}]
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples: []
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_job_endings_total{reason="iteration_limit"}', values: 0+0x69 1 2 3+0x9}
      - {series: 'sumcor_job_endings_total{reason="converged"}', values: 0+5x80}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 71m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 72m
        exp_samples: [{labels: '{alertname="SumcorJobsNotConverging"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_oldest_queued_seconds{instance="slow"}', values: 0+60x70}
      - {series: 'sumcor_oldest_queued_seconds{instance="busy"}', values: 600+0x70}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 61m
        exp_samples: [{labels: '{alertname="SumcorQueueSlow"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_disk_size_bytes{instance="full"}', values: 100+0x30}
      - {series: 'sumcor_disk_free_bytes{instance="full"}', values: 50+0x9 9+0x20}
      - {series: 'sumcor_disk_size_bytes{instance="well"}', values: 100+0x30}
      - {series: 'sumcor_disk_free_bytes{instance="well"}', values: 11+0x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 14m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{alertname="SumcorDiskLow"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_workers_full', values: 0+0x9 1 0+0x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: '{alertname="SumcorWorkerFull"}', value: 1}]
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 26m
        exp_samples: []
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up', values: 2 2 stale}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 7m
        exp_samples: [{labels: '{alertname="SumcorCoordinatorDown"}', value: 1}]
  - interval: 1m
    input_series:
      - {series: 'sumcor_workers_up{instance="well"}', values: 3+0x90}
      - {series: 'sumcor_coordinator_silence_seconds{instance="alone"}', values: 0+60x60}
      - {series: 'sumcor_coordinator_silence_seconds{instance="well"}', values: 0.2+0x60}
      - {series: 'sumcor_shard_join_failures_total{instance="alone"}', values: 0+0x5 20+0x50}
      - {series: 'sumcor_shard_join_failures_total{instance="well"}', values: 0+0x2 1+0x50}
      - {series: 'sumcor_certificate_remaining_seconds{instance="old"}', values: 1209600-60x60}
      - {series: 'sumcor_certificate_remaining_seconds{instance="well"}', values: 9000000 0 9000000+0x58}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="SumcorServerCutOff"}', value: 1}
          - {labels: '{alertname="SumcorShardCutOff"}', value: 1}
          - {labels: '{alertname="SumcorCertificateExpiring"}', value: 1}
