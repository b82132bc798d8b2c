# Our blocks derive from GNU Radio's in Python, which works only if both were built with the
# same pybind11 ABI. pybind11 spells that out in one string; compare ours with theirs.

if("${IMRELAY_MATCHING_PYBIND11}" STREQUAL "${pybind11_DIR} ${CMAKE_CXX_COMPILER}")
    return()
endif()

execute_process(
    COMMAND ${PYTHON_EXECUTABLE} ${isolated} -c
            "from gnuradio.gr import gr_python; print(gr_python.__file__)"
    OUTPUT_VARIABLE their_module OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
set(abi_pattern "__pybind11_internals_v[A-Za-z0-9_]+")
file(STRINGS ${their_module} theirs REGEX ${abi_pattern} LIMIT_COUNT 1)
string(REGEX MATCH ${abi_pattern} theirs "${theirs}")

set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/pybind11_abi.cc)
file(WRITE ${probe} "#include <pybind11/pybind11.h>\nABI PYBIND11_INTERNALS_ID\n")
list(TRANSFORM pybind11_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE include_flags)
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -E -P ${include_flags} ${probe}
                OUTPUT_VARIABLE ours ERROR_QUIET)
string(REGEX MATCH "\nABI [^\n]*" ours "${ours}")
string(REGEX REPLACE "\nABI|[\" ]" "" ours "${ours}")

if(ours AND theirs AND NOT ours STREQUAL theirs)
    message(FATAL_ERROR
        "pybind11 ${pybind11_VERSION} from ${pybind11_DIR} and ${CMAKE_CXX_COMPILER} do not match "
        "what built GNU Radio:\n  ours:   ${ours}\n  theirs: ${theirs}\n"
        "Use the system's g++ and pybind11-dev in a new build folder; on Debian:\n"
        "  -DCMAKE_CXX_COMPILER=g++ -Dpybind11_DIR=/usr/lib/cmake/pybind11")
endif()
set(IMRELAY_MATCHING_PYBIND11 "${pybind11_DIR} ${CMAKE_CXX_COMPILER}" CACHE INTERNAL "")
