cmake_minimum_required(VERSION 3.26...4.0)
project(relbdd LANGUAGES CXX)

set(RELBDD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
option(RELBDD_ONLY_AVX2 "Leave out the portable build, which halves the time to compile")
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module
             OPTIONAL_COMPONENTS Development.SABIModule)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
# Each folder is compiled as one unit, which halves the time to install.
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()

function(add_build name)
  nanobind_add_module(${name} NB_DOMAIN relbdd STABLE_ABI NOMINSIZE NOSTRIP ${sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE RELBDD_MODULE=${name})
  target_compile_options(${name} PRIVATE -Wall -Wextra ${ARGN})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(RELBDD_SANITIZE)
    set(flags -fsanitize=${RELBDD_SANITIZE} -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${flags} -Og -g1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${flags})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION relbdd/_native)
endfunction()

# The same sources are built once for any CPU and once with vector instructions. __init__.py asks
# the _cpu module which of the two this machine can run.
if(NOT RELBDD_ONLY_AVX2)
  add_build(_portable)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT RELBDD_SANITIZE)
  add_build(_avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  nanobind_add_module(_cpu STABLE_ABI cpu.cpp)
  install(TARGETS _cpu LIBRARY DESTINATION relbdd/_native)
endif()
