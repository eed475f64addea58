cmake_minimum_required(VERSION 3.22)
project(akin VERSION 0.1.0 DESCRIPTION "A search engine for CAD parts" LANGUAGES C CXX)

option(AKIN_TESTS "Build the tests and benchmarks" OFF)
option(AKIN_STRICT "Treat warnings as errors" OFF)
option(AKIN_FUZZ "Instrument the code for libFuzzer" OFF)
set(AKIN_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/modules.cmake)

if(AKIN_TESTS)
    enable_testing()
    add_custom_target(threaded) # all that runs under ThreadSanitizer
endif()
akin_add_folders(common worker broker client configs)
add_subdirectory(tests)
include(cmake/packages.cmake)
