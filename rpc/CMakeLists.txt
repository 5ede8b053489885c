sumcor_library(sumcor_rpc SOURCES channel.cc convert.cc ids.cc tls.cc
               PUBLIC sumcor_io sumcor_protos OpenSSL::Crypto)
if(with_servers)
  sumcor_library(sumcor_server
    SOURCES cancel_watch.cc limited_new.cc log.cc memory_budget.cc metrics.cc server.cc
    PUBLIC sumcor_rpc sumcor_command prometheus-cpp::core
    PRIVATE absl::synchronization gRPC::grpc++_reflection prometheus-cpp::pull
            $<TARGET_NAME_IF_EXISTS:absl::log_initialize> $<TARGET_NAME_IF_EXISTS:absl::log_sink_registry>)
endif()
