add_executable(sumcor_kernels kernels.cc)
target_link_libraries(sumcor_kernels PRIVATE sumcor_worker Eigen3::Eigen ${graphblas_LIBRARY})
# Eigen has no dispatch at run time, so it is given this CPU's instructions.
target_compile_options(sumcor_kernels PRIVATE -march=native)

add_executable(sumcor_products products.cc)
target_link_libraries(sumcor_products PRIVATE sumcor_core)

add_executable(sumcor_serving serving.cc)
target_link_libraries(sumcor_serving PRIVATE sumcor)
