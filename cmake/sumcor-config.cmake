# Defines sumcor::sumcor, and sumcor::client for a cluster.
include(CMakeFindDependencyMacro)
if(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C) # gRPC's package looks for C libraries.
endif()
find_dependency(Threads)
find_dependency(absl CONFIG)
find_dependency(fmt CONFIG)
find_dependency(hwy CONFIG)
find_dependency(ICU COMPONENTS uc)
find_dependency(OpenSSL)
find_dependency(Protobuf MODULE)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/sumcor-targets.cmake)
