# The R package's shared library. R itself gives its symbols when it loads that.
find_program(RSCRIPT Rscript HINTS $ENV{R_HOME}/bin REQUIRED)
execute_process(
  COMMAND ${RSCRIPT} -e "cat(R.home('include'), system.file('include', package = 'cpp11', mustWork = TRUE), sep = ';')"
  OUTPUT_VARIABLE r_headers COMMAND_ERROR_IS_FATAL ANY)

add_library(sumcor_r MODULE calls.cc)
# They come last, since cpp11 has its own, older copy of fmt.
list(TRANSFORM r_headers PREPEND -idirafter)
target_compile_options(sumcor_r PRIVATE ${r_headers})
target_link_libraries(sumcor_r PRIVATE sumcor_client)
set_target_properties(sumcor_r PROPERTIES OUTPUT_NAME sumcor PREFIX "")
