sumcor_library(sumcor
  SOURCES associations.cc prediction.cc top_features.cc report/heat_chart.cc report/sample_plots.cc
          conform.cc fit.cc job_json.cc job_table.cc new_samples.cc scoring.cc search.cc model.cc report/convergence.cc report/feature_plots.cc report/html.cc
          report/report.cc report/score_plots.cc report/study_tables.cc report/svg.cc
  PUBLIC sumcor_coordinator)
add_library(sumcor::sumcor ALIAS sumcor)

sumcor_library(sumcor_client SOURCES cluster_client.cc connection.cc PUBLIC sumcor PRIVATE sumcor_rpc)
add_library(sumcor::client ALIAS sumcor_client)
set_target_properties(sumcor_client PROPERTIES EXPORT_NAME client)

if(with_command)
  # cli/cluster.h tells why there are two programs.
  add_library(sumcor_commands OBJECT
    cli/display.cc cli/fit_command.cc cli/fit_steps.cc cli/inputs.cc cli/inspect_command.cc cli/interrupt.cc
    cli/jobs_command.cc cli/main.cc cli/model_commands.cc cli/search_command.cc cli/summary_text.cc
    cli/accuracy_text.cc cli/component_commands.cc cli/synth_command.cc)
  target_link_libraries(sumcor_commands PUBLIC sumcor sumcor_command)
  sumcor_merge_sources(sumcor_commands)
  add_executable(sumcor_cli cli/exec_remote.cc)
  target_link_libraries(sumcor_cli PRIVATE sumcor_commands)
  set_target_properties(sumcor_cli PROPERTIES OUTPUT_NAME sumcor)
  add_executable(sumcor-remote cli/cluster.cc cli/job_text.cc dashboard/page.cc dashboard/server.cc)
  target_link_libraries(sumcor-remote PRIVATE sumcor_commands sumcor_client httplib::httplib)
  sumcor_merge_sources(sumcor-remote)
endif()

if(SUMCOR_PYTHON)
  add_subdirectory(python)
endif()
if(SUMCOR_R)
  add_subdirectory(${SUMCOR_R} r)
endif()
