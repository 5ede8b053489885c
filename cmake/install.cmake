# `cmake --install`, the package for find_package(sumcor), and the two .deb files.
include(CMakePackageConfigHelpers)

set(libraries sumcor sumcor_client sumcor_coordinator sumcor_core sumcor_io sumcor_protos sumcor_rpc
              sumcor_worker)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sumcor)

install(TARGETS sumcor_cli sumcor-remote sumcor-coordinator sumcor-worker COMPONENT runtime)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT runtime)
install(TARGETS ${libraries} EXPORT sumcor ARCHIVE COMPONENT dev
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY client/include/ core/include/ io/include/ TYPE INCLUDE COMPONENT dev)
install(FILES protos/sumcor/v1/jobs.proto DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/sumcor/v1
        COMPONENT dev)
install(EXPORT sumcor NAMESPACE sumcor:: FILE sumcor-targets.cmake DESTINATION ${config_folder}
        COMPONENT dev)
write_basic_package_version_file(sumcor-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/sumcor-config.cmake ${PROJECT_BINARY_DIR}/sumcor-config-version.cmake
        DESTINATION ${config_folder} COMPONENT dev)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "sumcor maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_NAME sumcor)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SECTION science)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_SHLIBDEPS ON)
# These two are loaded on demand, where dpkg-shlibdeps cannot see them.
find_program(DPKG_QUERY dpkg-query)
set(on_demand "")
foreach(library ${hdf5_LIBRARY} ${matio_LIBRARY})
  file(REAL_PATH ${library} path)
  execute_process(COMMAND ${DPKG_QUERY} --search ${path} OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" owner "${owner}")
  list(APPEND on_demand ${owner})
endforeach()
list(JOIN on_demand ", " CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_DEV_PACKAGE_NAME libsumcor-dev)
set(CPACK_DEBIAN_DEV_PACKAGE_SECTION libdevel)
string(JOIN ", " CPACK_DEBIAN_DEV_PACKAGE_DEPENDS
  libabsl-dev libbz2-dev libdeflate-dev libexpat1-dev libfmt-dev libgrpc++-dev libhwy-dev libicu-dev
  liblzf-dev libminizip-dev libprotobuf-dev libre2-dev libssl-dev libuchardet-dev libxxhash-dev pkg-config
  protobuf-compiler-grpc zlib1g-dev)
set(CPACK_DEBIAN_DEV_PACKAGE_RECOMMENDS ${CPACK_DEBIAN_RUNTIME_PACKAGE_DEPENDS})
include(CPack)
