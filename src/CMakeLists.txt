# beltsim_module(FOLDER [NUMERIC] [USES target...]) makes a library of src/FOLDER/*.cpp, which is
# named after the last folder: io/text gives beltsim_text.
# A folder without sources gives a library that only passes on what it uses.
# Only NUMERIC modules are worth the build time of full optimisation.
function(beltsim_module folder)
  cmake_path(GET folder FILENAME name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NUMERIC" "" "USES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    add_library(beltsim_${name} INTERFACE)
    target_link_libraries(beltsim_${name} INTERFACE ${arg_USES})
    return()
  endif()
  add_library(beltsim_${name} STATIC ${sources})
  # The program and the Python module share the objects.
  set_target_properties(beltsim_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        VISIBILITY_INLINES_HIDDEN ON)
  target_compile_options(beltsim_${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(beltsim_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
  target_compile_features(beltsim_${name} PUBLIC cxx_std_20)
  target_compile_options(beltsim_${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         -Wno-missing-field-initializers)
  target_link_libraries(beltsim_${name} PUBLIC ${arg_USES})
  if(arg_NUMERIC)
    target_compile_options(beltsim_${name} PRIVATE -fno-math-errno -fno-trapping-math)
  else()
    target_compile_options(beltsim_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

beltsim_module(core USES fmt::fmt spdlog::spdlog OpenSSL::Crypto PkgConfig::xxhash)
target_compile_definitions(beltsim_core PRIVATE BELTSIM_VERSION="${PROJECT_VERSION}")

beltsim_module(io/text USES beltsim_core)
target_include_directories(beltsim_text SYSTEM PRIVATE ${UDUNITS_INCLUDE_DIR})
target_link_libraries(beltsim_text PRIVATE ${UDUNITS_LIBRARY})
beltsim_module(io/netcdf USES beltsim_text PkgConfig::netcdf PkgConfig::hdf5)
beltsim_module(physics NUMERIC)
beltsim_module(fv NUMERIC)
target_include_directories(beltsim_fv SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
target_link_libraries(beltsim_fv PUBLIC OpenMP::OpenMP_CXX
                      PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> ${KLU_LIBRARY})
beltsim_module(engine NUMERIC USES beltsim_core beltsim_fv beltsim_physics)
beltsim_module(field NUMERIC USES beltsim_core beltsim_physics)
beltsim_module(assimilation NUMERIC USES beltsim_engine beltsim_field Eigen3::Eigen)
beltsim_module(verify USES beltsim_fv)
beltsim_module(waves NUMERIC USES beltsim_core beltsim_physics OpenMP::OpenMP_CXX)
beltsim_module(coefficients USES beltsim_netcdf beltsim_physics)
set_source_files_properties(coefficients/interpolator.cpp PROPERTIES
                            COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-fno-math-errno")
beltsim_module(drivers USES beltsim_text nlohmann_json::nlohmann_json)
beltsim_module(indices USES beltsim_drivers)
beltsim_module(measurements USES beltsim_drivers beltsim_netcdf beltsim_physics)
beltsim_module(geostationary NUMERIC USES beltsim_field beltsim_measurements Eigen3::Eigen)
beltsim_module(course USES beltsim_geostationary beltsim_indices)
beltsim_module(forecast USES beltsim_course)
beltsim_module(io/json USES beltsim_text nlohmann_json::nlohmann_json PkgConfig::muparser)
beltsim_module(config USES beltsim_json beltsim_engine beltsim_coefficients beltsim_indices
               beltsim_measurements beltsim_waves beltsim_field beltsim_forecast
               beltsim_assimilation)
beltsim_module(output NUMERIC USES beltsim_fv beltsim_netcdf PkgConfig::hdf5 PkgConfig::isal)
beltsim_module(run USES beltsim_config beltsim_output OpenMP::OpenMP_CXX Threads::Threads)

beltsim_module(cli USES beltsim_verify beltsim_run beltsim_coefficients CLI11::CLI11 spdlog::spdlog nlohmann_json::nlohmann_json)

add_executable(beltsim main.cpp)
target_link_libraries(beltsim PRIVATE beltsim_cli)
set_target_properties(beltsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Tells the program in the build tree where the shipped tables and examples are.
file(WRITE ${PROJECT_BINARY_DIR}/source_tree.txt "${PROJECT_SOURCE_DIR}\n")

add_subdirectory(python)
