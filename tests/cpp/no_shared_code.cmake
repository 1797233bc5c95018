# Fails if one instruction set's objects hold a function that the linker could give to another.
list(FILTER OBJECTS EXCLUDE REGEX "\\.[gp]ch$")  # CMake lists the precompiled header among them.
execute_process(COMMAND ${NM} --defined-only --extern-only ${OBJECTS}
  OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [WT] [^\n]+" functions "${listing}")
if(NOT functions)
  message(FATAL_ERROR "no functions found")
endif()
list(FILTER functions EXCLUDE REGEX "6detail[0-9]${ISA}|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "outside the namespace ${ISA}: ${functions}")
endif()
