# The Python extension module, restorex._core.
include(cmake/Python.cmake)
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
# Link-time optimisation could mix the instruction sets.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
pybind11_add_module(_core ${binding_sources})
restorex_configure(_core)
target_include_directories(_core PRIVATE cpp/src ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(_core PRIVATE ${dispatch_definitions})
target_link_libraries(_core PRIVATE restorex)
install(TARGETS _core DESTINATION .)

# As one file, the bindings compile pybind11 only once. They hold no loop over pixels.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-Os>)
endif()

# Each function of this header is bound under its own name.
set(header ${PROJECT_SOURCE_DIR}/cpp/include/restorex/nd/filters.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(READ ${header} declarations)
string(REGEX MATCHALL "RESTOREX_API void [a-z0-9_]+" filters "${declarations}")
list(TRANSFORM filters REPLACE "RESTOREX_API void (.+)" "RESTOREX_BIND(\\1)")
list(JOIN filters "\n" filters)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/nd_filters.inc CONTENT "${filters}\n")
