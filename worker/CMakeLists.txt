sumcor_library(sumcor_worker
  SOURCES
    source_info.cc view_calls.cc link/view_link.cc link/view_source.cc link/view_wire.cc
    counts/count_matrix.cc counts/count_rows.cc counts/tiled_rows.cc
    matrix/leading_directions.cc matrix/level_means.cc matrix/column_stats.cc matrix/condense.cc matrix/csr_to_csc.cc matrix/dense.cc
    matrix/duplicate_columns.cc matrix/frequent_columns.cc matrix/gram.cc matrix/low_rank.cc
    matrix/narrow_sparse.cc matrix/nuisance.cc matrix/sketch.cc matrix/sparse.cc
    solver/basis.cc solver/coarse_weights.cc solver/conjugate_gradient.cc solver/dense_descent.cc
    solver/exact_step.cc solver/export_model.cc solver/fold_smoother.cc solver/limited_rank.cc solver/own_rows.cc
    solver/panel.cc solver/regression.cc
    solver/penalty_scale.cc solver/prepare_view.cc solver/proximal_gradient.cc solver/q_step.cc
    solver/sparse_descent.cc solver/view_notes.cc solver/view_solver.cc
  PUBLIC sumcor_io)

if(with_servers)
  sumcor_library(sumcor_fields SOURCES server/fields.cc PUBLIC sumcor_worker sumcor_server)
  add_executable(sumcor-worker
      server/main.cc server/meetings.cc server/members.cc server/resources.cc
      server/solve_session.cc server/storage.cc server/worker_service.cc)
  target_link_libraries(sumcor-worker PRIVATE sumcor_fields)
  sumcor_merge_sources(sumcor-worker)
endif()
