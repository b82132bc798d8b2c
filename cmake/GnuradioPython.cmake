# Finds GNU Radio, and sets PYTHON_EXECUTABLE to an interpreter that imports it.
# The first python3 on PATH often does not (pyenv, conda).

function(imports_gnuradio result candidate)
    execute_process(COMMAND ${candidate} ${isolated} -c "import gnuradio.gr"
                    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(NOT status EQUAL 0)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

if(SKBUILD)
    set(isolated -I) # pip's PYTHONPATH hides the system's packages
    set(is_fit TRUE)
    set(python ${Python_EXECUTABLE})
    imports_gnuradio(is_fit ${python})
    if(NOT is_fit) # a wheel may be built in an empty environment over the right interpreter
        execute_process(COMMAND ${python} -c "import sys; print(sys._base_executable)"
                        OUTPUT_VARIABLE python OUTPUT_STRIP_TRAILING_WHITESPACE)
    endif()
    set(PYTHON_EXECUTABLE ${python} CACHE FILEPATH "Python interpreter" FORCE)
endif()

find_program(IMRELAY_USUAL_PYTHON python3 VALIDATOR imports_gnuradio)
mark_as_advanced(IMRELAY_USUAL_PYTHON)
if(NOT PYTHON_EXECUTABLE)
    set(PYTHON_EXECUTABLE ${IMRELAY_USUAL_PYTHON} CACHE FILEPATH "Python interpreter" FORCE)
endif()

set(is_fit TRUE)
if(NOT PYTHON_EXECUTABLE OR NOT PYTHON_EXECUTABLE STREQUAL IMRELAY_USUAL_PYTHON)
    imports_gnuradio(is_fit "${PYTHON_EXECUTABLE}")
endif()
if(NOT is_fit AND NOT IMRELAY_USUAL_PYTHON)
    message(FATAL_ERROR "No python3 on PATH imports GNU Radio. Install it (sudo apt install "
                        "gnuradio-dev), or name its interpreter with -DPYTHON_EXECUTABLE=.")
elseif(NOT is_fit AND SKBUILD)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} has no GNU Radio. Install into an environment made "
                        "by:\n  ${IMRELAY_USUAL_PYTHON} -m venv --system-site-packages FOLDER")
elseif(NOT is_fit)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} has no GNU Radio. Configure with:\n"
                        "  -DPYTHON_EXECUTABLE=${IMRELAY_USUAL_PYTHON}")
endif()

find_package(Gnuradio 3.10 REQUIRED)
unset(PYTHON_EXECUTABLE) # GNU Radio has covered the cached choice with a variable of its own
