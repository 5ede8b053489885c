include(GoogleTest)

add_library(sumcor_test_support STATIC support/data.cc support/kernels.cc support/kkt.cc)
target_link_libraries(sumcor_test_support PUBLIC sumcor GTest::gmock_main PRIVATE Eigen3::Eigen)

# Everything here is free of gRPC, so it also runs under ThreadSanitizer.
add_executable(sumcor_tests
  client/evaluate_test.cc client/study_test.cc coordinator/bad_input_test.cc coordinator/baselines_test.cc
  coordinator/optimality_test.cc coordinator/guarantees_test.cc coordinator/penalties_test.cc
  coordinator/plan_test.cc coordinator/rough_fit_test.cc coordinator/schedule_test.cc core/cholesky_test.cc
  core/dense_kernels_test.cc core/descent_kernels_test.cc core/factorization_test.cc
  core/matrix_test.cc core/options_test.cc core/polar_test.cc core/proximal_test.cc
  core/resources_test.cc core/sparse_kernels_test.cc core/team_test.cc
  core/thread_pool_test.cc io/model_file_test.cc
  io/table_evidence_test.cc io/table_test.cc io/text_test.cc worker/data_matrix_test.cc worker/sparse_descent_test.cc)
target_link_libraries(sumcor_tests PRIVATE sumcor_test_support)
sumcor_merge_sources(sumcor_tests)
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  target_compile_options(sumcor_tests PRIVATE -O1)
endif()
gtest_discover_tests(sumcor_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

# Without libFuzzer it is only compiled, so that it stays in step with the parsers.
if(SUMCOR_SANITIZE MATCHES "fuzzer")
  add_executable(sumcor_fuzz fuzz/fuzz.cc)
  target_link_options(sumcor_fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(sumcor_fuzz OBJECT fuzz/fuzz.cc)
endif()
target_link_libraries(sumcor_fuzz PRIVATE sumcor)
