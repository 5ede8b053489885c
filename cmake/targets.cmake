# Settings that all of sumcor's own targets share.
add_compile_options(-Wall -Wextra -Wno-psabi -fno-math-errno)
add_link_options(LINKER:--as-needed)
if(SUMCOR_SANITIZE)
  add_compile_options(-fsanitize=${SUMCOR_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SUMCOR_SANITIZE})
endif()
if(SUMCOR_SANITIZE MATCHES "undefined")
  # This check opens a pipe, so it reports falsely in readers that may open nothing (io/formats/child_process.h).
  add_compile_options(-fno-sanitize=vptr)
endif()
include_directories(${PROJECT_SOURCE_DIR})

# Kernels on thin matrices use vectors of at most 256 bits and keep them in arrays, so scalable vectors would
# not compile. The products, which gain from AVX-512, turn it on for themselves.
add_compile_definitions(
  "HWY_DISABLED_TARGETS=(HWY_AVX3|HWY_AVX3_DL|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)"
  SUMCOR_VERSION="${PROJECT_VERSION}")

# Most of a source's time goes into the headers of gRPC, Abseil and the standard library, so those of
# one folder are compiled as one. Names in their unnamed namespaces must then differ.
function(sumcor_merge_sources target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    # Highway includes a source again for each instruction set.
    file(STRINGS ${source} apart REGEX "^#(define|include <(Eigen|hdf5|matio))|hdf5_file.h" LIMIT_COUNT 1)
    if(NOT apart)
      cmake_path(GET source PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "in_${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SUMCOR_MERGE_SOURCES} UNITY_BUILD_MODE GROUP)
endfunction()

# A static library. Its public headers, if any, are in include/ beside its sources.
function(sumcor_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(${name} STATIC ${ARG_SOURCES})
  target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  if(NOT name STREQUAL "sumcor_protos")
    sumcor_merge_sources(${name})
  endif()
  target_compile_features(${name} PUBLIC cxx_std_20)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  endif()
endfunction()
