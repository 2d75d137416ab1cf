cmake_minimum_required(VERSION 3.22)
project(beltsim VERSION 0.5.0 LANGUAGES C CXX
        DESCRIPTION "A bounded, fast simulator of Earth's electron radiation belts")

option(BELTSIM_TESTS "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(tools/dev/cmake/Dependencies.cmake)
add_subdirectory(src)
include(tools/dev/cmake/Install.cmake)

if(BELTSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
