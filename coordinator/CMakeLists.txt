sumcor_library(sumcor_coordinator
  SOURCES
    fit.cc fit_from_moments.cc fit_in_process.cc
    result/build_model.cc result/canonical_axes.cc result/diagnostics.cc result/dominance.cc
    result/overfitting.cc result/score_covariance.cc result/warnings.cc
    solver/checkpoint.cc solver/coupling.cc solver/initialization.cc solver/loop_memory.cc
    solver/maxvar_operator.cc solver/maxvar_start.cc solver/option_checks.cc solver/pdd.cc
    solver/schedule.cc solver/settings.cc solver/solve.cc solver/stopping.cc solver/sweep.cc
    solver/view_group.cc solver/view_penalties.cc solver/warm_start.cc
    solver/baselines/lascca_discca.cc solver/baselines/mvlsa.cc
    statistics/aligned_views.cc statistics/bootstrap.cc statistics/choose_strengths.cc
    statistics/cross_validation.cc statistics/feature_count_search.cc statistics/fold_scores.cc
    statistics/groups.cc statistics/matching.cc statistics/outcome.cc statistics/permutation_test.cc
    statistics/reduction.cc statistics/ridge_tuning.cc statistics/round_log.cc statistics/splits.cc
    statistics/study.cc statistics/tuning.cc
    statistics/permutation/remainder.cc statistics/permutation/row_weights.cc
    statistics/permutation/shuffled_views.cc statistics/permutation/shuffler.cc
    statistics/permutation/statistic.cc
  PUBLIC sumcor_worker)

if(with_servers)
  add_executable(sumcor-coordinator
      server/job_files.cc server/job_metrics.cc server/job_queue.cc server/job_runner.cc
      server/job_service.cc server/job_store.cc server/job_validation.cc server/main.cc
      server/peer_pool.cc server/placement.cc server/remote_view.cc server/shard_service.cc
      server/shard_team.cc server/worker_calls.cc)
  target_link_libraries(sumcor-coordinator
                        PRIVATE sumcor_coordinator sumcor_server SQLite::SQLite3 OpenSSL::Crypto)
  sumcor_merge_sources(sumcor-coordinator)
endif()
