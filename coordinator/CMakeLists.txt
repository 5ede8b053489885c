sumcor_library(sumcor_coordinator
  SOURCES
    describe.cc fit.cc
    plan/classes.cc plan/dependent_rows.cc plan/fit_plan.cc plan/fit_split.cc plan/groups.cc plan/matching.cc plan/moment_set.cc
    plan/problem.cc plan/revisit_rows.cc plan/splits.cc plan/training_set.cc plan/tuning.cc
    plan/view_penalties.cc
    result/build_model.cc result/canonical_axes.cc result/diagnostics.cc result/dominance.cc
    result/other_axes.cc result/overfitting.cc result/score_covariance.cc result/warnings.cc
    solver/checkpoint.cc solver/coupling.cc solver/initialization.cc solver/loop_memory.cc
    solver/maxvar_operator.cc solver/maxvar_start.cc solver/option_checks.cc solver/pdd.cc
    solver/reflection.cc solver/schedule.cc solver/settings.cc solver/solve.cc solver/stopping.cc solver/sweep.cc
    solver/view_group.cc solver/rounds.cc solver/warm_start.cc
    solver/baselines/lascca_discca.cc solver/baselines/mvlsa.cc
    statistics/bootstrap.cc statistics/choose_strengths.cc
    statistics/cross_validation.cc statistics/feature_count_search.cc statistics/fold_scores.cc
    statistics/out_of_fold.cc statistics/outcome.cc statistics/panel_size.cc statistics/stacking.cc
    statistics/validation.cc statistics/held_out.cc statistics/permutation_test.cc statistics/ridge_tuning.cc
    statistics/permutation/remainder.cc statistics/permutation/row_weights.cc
    statistics/permutation/shuffled_views.cc statistics/permutation/shuffler.cc
    statistics/permutation/selection.cc statistics/permutation/statistic.cc
  PUBLIC sumcor_worker)

if(with_servers)
  add_executable(sumcor-coordinator
      jobs/database.cc jobs/job_files.cc jobs/job_metrics.cc jobs/job_queue.cc jobs/job_store.cc
      jobs/job_validation.cc jobs/live_job.cc jobs/turns.cc jobs/uploads.cc jobs/users.cc
      server/admission.cc server/job_runner.cc server/job_service.cc server/main.cc
      server/peer_pool.cc server/placement.cc server/remote_view.cc server/shard_service.cc
      server/shard_team.cc server/worker_calls.cc)
  target_link_libraries(sumcor-coordinator
                        PRIVATE sumcor_coordinator sumcor_fields SQLite3::SQLite3)
  sumcor_merge_sources(sumcor-coordinator)
endif()
