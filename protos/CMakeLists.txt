set(generated "")
set(names jobs worker)
if(with_servers)
  list(APPEND names shard)
endif()
foreach(name ${names})
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/sumcor/v1/${name})
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR}
            --cpp_out ${CMAKE_CURRENT_BINARY_DIR} --grpc_out ${CMAKE_CURRENT_BINARY_DIR}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
            ${CMAKE_CURRENT_SOURCE_DIR}/sumcor/v1/${name}.proto
    DEPENDS sumcor/v1/jobs.proto sumcor/v1/${name}.proto)
  list(APPEND generated ${stem}.pb.cc ${stem}.grpc.pb.cc)
endforeach()

sumcor_library(sumcor_protos SOURCES ${generated} PUBLIC gRPC::grpc++ protobuf::libprotobuf)
target_include_directories(sumcor_protos SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
