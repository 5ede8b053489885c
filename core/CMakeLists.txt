sumcor_library(sumcor_core
  SOURCES
    base/buffer.cc base/clock.cc base/interruption.cc base/message_text.cc base/resources.cc
    base/strings.cc base/thread_pool.cc base/warnings.cc
    data/categories.cc data/missing_values.cc data/covariance.cc data/doubts.cc data/moments.cc data/normalization.cc
    data/coded_levels.cc data/group_means.cc
    data/packed.cc data/row_patterns.cc data/sparse_matrix.cc data/subset.cc data/synthetic.cc data/view.cc data/view_checks.cc
    linalg/cosine_transform.cc linalg/dense_kernels.cc linalg/descent_kernels.cc linalg/large_product.cc
    linalg/leading_eigenvectors.cc linalg/matrix.cc linalg/matrix_ops.cc linalg/pivoted_cholesky.cc
    linalg/polar.cc linalg/shifted_solver.cc linalg/sparse_kernels.cc linalg/symmetric_eigen.cc
    linalg/matrix_list.cc linalg/team.cc linalg/thin_product.cc linalg/tile_kernels.cc
    matching/absences.cc matching/alignment.cc matching/id_choice.cc matching/id_columns.cc
    matching/id_evidence.cc matching/id_pattern.cc matching/mismatch.cc matching/pairing.cc matching/row_info.cc
    model/accuracy.cc model/agreement.cc model/drift.cc model/feature_map.cc model/intervals.cc model/model.cc
    model/association.cc model/discriminant.cc model/f_test.cc model/stack.cc
    model/neighbours.cc model/predictor.cc model/retrieval.cc model/scorer.cc model/summary.cc
    problem/design.cc problem/feature_graph.cc problem/option_table.cc problem/penalty.cc
    problem/penalty_spec.cc problem/stored_options.cc
    text/subwords.cc text/text_features.cc text/word_counts.cc
  PUBLIC absl::statusor fmt::fmt Threads::Threads
  PRIVATE absl::cord absl::flat_hash_map hwy::hwy ICU::uc ${re2_LIBRARY} ${xxhash_LIBRARY} $<BUILD_INTERFACE:Eigen3::Eigen>)
