# The script of `make uninstall`: removes what the last `make install` has listed.
cmake_minimum_required(VERSION 3.25)

if(NOT EXISTS ${CMAKE_BINARY_DIR}/install_manifest.txt)
    message(FATAL_ERROR "Nothing has been installed from this build folder.")
endif()
file(STRINGS ${CMAKE_BINARY_DIR}/install_manifest.txt files ENCODING UTF-8)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")

foreach(file IN LISTS files)
    cmake_path(GET file PARENT_PATH folder)
    execute_process(COMMAND ${CMAKE_COMMAND} -E rm -f ${file} COMMAND_ERROR_IS_FATAL ANY)
    if(file MATCHES "/gnuradio/imrelay/.*\\.py$")
        file(REMOVE_RECURSE ${folder}/__pycache__)
    endif()
    # Python would import even an empty gnuradio/imrelay.
    file(GLOB rest ${folder}/*)
    while(NOT rest AND folder MATCHES "/(gnuradio/|gnuradio-|doc/gr-)imrelay(/|$)")
        file(REMOVE_RECURSE ${folder})
        cmake_path(GET folder PARENT_PATH folder)
        file(GLOB rest ${folder}/*)
    endwhile()
endforeach()
