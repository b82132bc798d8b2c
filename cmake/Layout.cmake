# Where things are installed. A wheel carries everything inside the package; a plain install
# follows GNU Radio's layout. The parts find each other by relative paths, so a prefix can move.

include(GNUInstallDirs)

if(SKBUILD OR IMRELAY_CORE_ONLY)
    set(IMRELAY_PACKAGE_DIR gnuradio/imrelay)
    set(IMRELAY_LIBRARY_DIR ${IMRELAY_PACKAGE_DIR})
    set(IMRELAY_DATA_DIR ${IMRELAY_PACKAGE_DIR})
else()
    # For the prefix /usr, GNU Radio names a site-packages that Debian's Python does not search.
    # This folder it does search, and last, so a system-wide copy hides no other.
    if(CMAKE_INSTALL_PREFIX STREQUAL /usr AND EXISTS /etc/debian_version)
        string(REPLACE site-packages dist-packages GR_PYTHON_DIR ${GR_PYTHON_DIR})
    endif()
    set(IMRELAY_PACKAGE_DIR ${GR_PYTHON_DIR}/gnuradio/imrelay)
    set(IMRELAY_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(IMRELAY_DATA_DIR ${CMAKE_INSTALL_DATADIR}/gnuradio)
endif()

function(path_between result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from} OUTPUT_VARIABLE ${result})
    return(PROPAGATE ${result})
endfunction()

path_between(IMRELAY_PACKAGE_TO_LIBRARIES ${IMRELAY_PACKAGE_DIR} ${IMRELAY_LIBRARY_DIR})
path_between(IMRELAY_BIN_TO_PACKAGES ${CMAKE_INSTALL_BINDIR} ${IMRELAY_PACKAGE_DIR}/../..)
