# Another team's project. With GIT_URL it fetches sumcor; otherwise it finds the installed one.
cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

add_executable(example main.cc)
if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sumcor GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(sumcor)
  target_link_libraries(example PRIVATE sumcor::sumcor)
else()
  find_package(sumcor 0.1 REQUIRED)
  target_link_libraries(example PRIVATE sumcor::client)
endif()
