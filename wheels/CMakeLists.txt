# Where a Python build starts, so that the next one compiles only what has changed.
cmake_minimum_required(VERSION 3.21...4.1)
project(restorex_wheel LANGUAGES CXX)

# pip puts pybind11 in a new temporary folder each time. A copy keeps its path and its dates.
include(../cmake/Python.cmake)
set(copy "${PROJECT_BINARY_DIR}/pybind11")
file(GLOB_RECURSE headers RELATIVE "${pybind11_INCLUDE_DIR}" "${pybind11_INCLUDE_DIR}/pybind11/*.h")
foreach(header IN LISTS headers)
  configure_file("${pybind11_INCLUDE_DIR}/${header}" "${copy}/${header}" COPYONLY)
endforeach()
set_property(TARGET pybind11::pybind11_headers PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${copy}")

# In each new build environment scikit-build-core deletes the top folder's object files, but not
# those of a subfolder.
option(RESTOREX_INSTALL "Install the C++ library and its CMake package" ON)
add_subdirectory(.. restorex)
