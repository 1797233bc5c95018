cmake_minimum_required(VERSION 3.21...4.1)
project(restorex VERSION 0.3.0 LANGUAGES CXX)

# On macOS other packages bring their own libomp, and two copies in one process crash.
# With MinGW, a thread of libgomp that ends as the process does can leave it hanging on a lock.
set(wants_openmp ON)
if(CMAKE_SYSTEM_NAME STREQUAL Darwin OR MINGW)
  set(wants_openmp OFF)
endif()
option(RESTOREX_OPENMP "Use OpenMP, if the compiler has it, instead of standard threads" ${wants_openmp})
option(RESTOREX_DISPATCH "On x86-64, also build AVX2 and AVX-512 kernels, chosen at run time" ON)
option(RESTOREX_INSTALL "Install the C++ library and its CMake package" ${PROJECT_IS_TOP_LEVEL})
option(RESTOREX_TESTS "Build the C++ tests" OFF)
option(RESTOREX_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(SKBUILD)
  set(CMAKE_INSTALL_LIBDIR lib)  # Where get_cmake_dir() looks.
endif()
include(GNUInstallDirs)
include(cmake/CompilerOptions.cmake)

file(GLOB core_sources CONFIGURE_DEPENDS cpp/src/*/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS cpp/src/*/kernels/*.cpp)

add_library(restorex ${core_sources})
add_library(restorex::restorex ALIAS restorex)
restorex_configure(restorex)
target_compile_features(restorex PUBLIC cxx_std_17)
target_include_directories(restorex PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(restorex PRIVATE cpp/src)
target_compile_definitions(restorex PRIVATE RESTOREX_BUILDING RESTOREX_VERSION="${PROJECT_VERSION}")
# Most files take less time to compile than these headers take to read.
target_precompile_headers(restorex PRIVATE
  <algorithm> <atomic> <cmath> <functional> <memory> <sstream> <stdexcept> <string> <vector>)
if(BUILD_SHARED_LIBS)
  target_compile_definitions(restorex PUBLIC RESTOREX_SHARED)
  set_target_properties(restorex PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()

set(instruction_sets baseline)
if(RESTOREX_X86 AND RESTOREX_DISPATCH)
  list(APPEND instruction_sets avx2 avx512)
  set(dispatch_definitions RESTOREX_X86)
endif()
target_compile_definitions(restorex PRIVATE ${dispatch_definitions})
foreach(isa IN LISTS instruction_sets)
  add_library(restorex_${isa} OBJECT ${kernel_sources})
  restorex_configure(restorex_${isa})
  target_include_directories(restorex_${isa} PRIVATE cpp/include cpp/src)
  target_compile_definitions(restorex_${isa} PRIVATE RESTOREX_ISA=${isa})
  target_compile_options(restorex_${isa} PRIVATE ${restorex_${isa}_flags})
  target_precompile_headers(restorex_${isa} PRIVATE cpp/src/simd/rows.hpp)
  target_sources(restorex PRIVATE $<TARGET_OBJECTS:restorex_${isa}>)
endforeach()

find_package(Threads REQUIRED)
target_link_libraries(restorex PRIVATE Threads::Threads)
if(RESTOREX_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(restorex PRIVATE OpenMP::OpenMP_CXX)
    set(restorex_has_openmp ON)
  else()
    message(STATUS "OpenMP was not found: the window filters will use standard threads")
  endif()
endif()

if(SKBUILD)
  include(cmake/Extension.cmake)
endif()

if(RESTOREX_INSTALL)
  include(cmake/Install.cmake)
endif()

if(RESTOREX_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
