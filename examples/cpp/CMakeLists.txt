cmake_minimum_required(VERSION 3.21)
project(denoise_frame LANGUAGES CXX)

set(RESTOREX_SOURCE "" CACHE PATH "restorex's source folder; empty to use an installed copy")
if(RESTOREX_SOURCE)
  add_subdirectory(${RESTOREX_SOURCE} restorex)
else()
  find_package(restorex 0.1 REQUIRED)
endif()

add_executable(denoise_frame denoise_frame.cpp)
target_link_libraries(denoise_frame PRIVATE restorex::restorex)
