# `cpack` makes a .deb. dpkg-shlibdeps finds the libraries that it needs; the rest is here.

set(python ${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR})
math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
set(depends
    "gnuradio (>= ${Gnuradio_VERSION})"
    gir1.2-gtk-3.0 # GRC needs it, and GNU Radio's package does not say so
    "python3 (>= ${python}~)"
    "python3 (<< ${PYTHON_VERSION_MAJOR}.${next_minor})"
    python3-click
    python3-jsonschema
    python3-matplotlib
    python3-numpy
    python3-rich
    python3-scipy
    python3-zmq
    uhd-soapysdr) # lets UHD open the virtual radio
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-imrelay project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "OFDM index modulation and relaying for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION
    "Blocks for GNU Radio Companion, a simulator with theory, headless nodes,\nand C++ headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuradio-dev)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)

# Any build may be installed, but only some may be packaged, so it is cpack that refuses.
cmake_path(GET PYTHON_EXECUTABLE PARENT_PATH python_folder)
if(NOT GR_PYTHON_DIR MATCHES "dist-packages$" OR NOT python_folder MATCHES "^(/usr)?/bin$")
    set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackRefusal.cmake)
    file(WRITE ${CPACK_PROJECT_CONFIG_FILE} "message(FATAL_ERROR \"For a .deb, configure with "
         "-DCMAKE_INSTALL_PREFIX=/usr -DPYTHON_EXECUTABLE=/usr/bin/python3\")\n")
endif()
include(CPack)
