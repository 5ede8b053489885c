sumcor_library(sumcor SOURCES report/report.cc report/scores.cc report/svg.cc scoring.cc sumcor.cc PUBLIC sumcor_coordinator)
add_library(sumcor::sumcor ALIAS sumcor)

sumcor_library(sumcor_client SOURCES client.cc job_json.cc PUBLIC sumcor PRIVATE sumcor_rpc)
add_library(sumcor::client ALIAS sumcor_client)
set_target_properties(sumcor_client PROPERTIES EXPORT_NAME client)

add_executable(sumcor_cli cli/cluster.cc cli/display.cc cli/fit_command.cc cli/inputs.cc
                          cli/interrupt.cc cli/jobs_command.cc cli/main.cc cli/model_commands.cc
                          cli/search_command.cc cli/synth_command.cc)
target_link_libraries(sumcor_cli PRIVATE sumcor_client sumcor_command)
set_target_properties(sumcor_cli PROPERTIES OUTPUT_NAME sumcor)

if(SUMCOR_PYTHON)
  add_subdirectory(python)
endif()
