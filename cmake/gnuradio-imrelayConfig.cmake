# Defines gnuradio::gnuradio-imrelay (the blocks) and gnuradio::gnuradio-imrelay-core.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    list(APPEND CMAKE_PREFIX_PATH $ENV{CONDA_PREFIX})
    find_dependency(Gnuradio 3.10)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-imrelayTargets.cmake)
