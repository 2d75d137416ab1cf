# The program `fuzz`, which tools/dev/fuzz builds with clang. Only the parsers are compiled again, with
# the sanitizers; the rest comes from the libraries of the ordinary build in BELTSIM_BUILD.
cmake_minimum_required(VERSION 3.22)
project(beltsim_fuzz LANGUAGES C CXX)
set(CMAKE_CXX_STANDARD 20)
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)

find_package(PkgConfig REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET
                  netcdf-cxx4 netcdf hdf5 libisal muparser libxxhash libcrypto)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer,address,undefined,float-cast-overflow
                    -fno-sanitize-recover=all -fsanitize-address-outline-instrumentation
                    -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/unchecked.txt)
add_compile_definitions(_GLIBCXX_ASSERTIONS)
include_directories(${root}/src)
link_libraries(PkgConfig::libraries spdlog::spdlog)

file(GLOB targets CONFIGURE_DEPENDS *.cpp)
add_executable(fuzz ${targets})
set_source_files_properties(formatting.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "-O0;-fno-sanitize=all")
foreach(folder io/text io/json drivers indices measurements coefficients)
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/src/${folder}/*.cpp)
  add_library(${name} OBJECT ${sources})
  target_link_libraries(fuzz PRIVATE ${name})
endforeach()

# These take the place of their namesakes in the libraries.
foreach(name output/checkpoint output/journal output/staged_file run/encoding)
  target_sources(fuzz PRIVATE ${root}/src/${name}.cpp)
  set_source_files_properties(${root}/src/${name}.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endforeach()
target_include_directories(fuzz PRIVATE ${root}/tests)
target_link_options(fuzz PRIVATE LINKER:--allow-multiple-definition)

file(GLOB archives ${BELTSIM_BUILD}/src/libbeltsim_*.a)
target_link_libraries(fuzz PRIVATE -Wl,--start-group ${archives} -Wl,--end-group udunits2 klu
                      -l:libgomp.so.1)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer,address,undefined)
