# The package is assembled in build/python, where the tests import it.
set(package ${PROJECT_BINARY_DIR}/python/sumcor)

pybind11_add_module(sumcor_python NO_EXTRAS module.cc moments.cc)
sumcor_merge_sources(sumcor_python)
target_link_libraries(sumcor_python PRIVATE sumcor_client)
set_target_properties(sumcor_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

file(MAKE_DIRECTORY ${package})
file(GLOB sources CONFIGURE_DEPENDS sumcor/*.py sumcor/*.pyi sumcor/py.typed)
foreach(source ${sources})
  configure_file(${source} ${package}/ COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS sumcor_python DESTINATION sumcor COMPONENT python)
endif()

# A wheel holds the command too. It reaches the libraries that are loaded on demand through an empty
# one that links them, which auditwheel can follow.
if(SUMCOR_WHEEL)
  file(CONFIGURE OUTPUT formats.c CONTENT "int sumcor_formats;\n")
  add_library(sumcor_formats MODULE ${CMAKE_CURRENT_BINARY_DIR}/formats.c)
  target_link_libraries(sumcor_formats PRIVATE -Wl,--no-as-needed ${hdf5_LIBRARY} ${matio_LIBRARY})
  set_source_files_properties(${PROJECT_SOURCE_DIR}/io/formats/child_process.cc TARGET_DIRECTORY sumcor_io
    PROPERTIES COMPILE_DEFINITIONS [[SUMCOR_BUNDLED_FORMATS="$ORIGIN/libsumcor_formats.so"]])
  add_dependencies(sumcor_python sumcor_formats sumcor_cli sumcor-remote)
  install(TARGETS sumcor_formats sumcor_cli sumcor-remote DESTINATION sumcor COMPONENT python)
  install(PROGRAMS launcher.py RENAME sumcor DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
