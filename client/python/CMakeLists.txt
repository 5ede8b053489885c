# The package is assembled in build/python, where the tests import it.
set(package ${PROJECT_BINARY_DIR}/python/sumcor)

pybind11_add_module(sumcor_python NO_EXTRAS module.cc)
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
