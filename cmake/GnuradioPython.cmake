# Sets PYTHON_EXECUTABLE to an interpreter that imports GNU Radio.
# The first python3 on PATH often does not (pyenv, conda).
if(SKBUILD)
    set(PYTHON_EXECUTABLE ${Python_EXECUTABLE} CACHE FILEPATH "Python interpreter")
    return()
endif()

function(imports_gnuradio result candidate)
    execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
                    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(NOT status EQUAL 0)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

find_program(PYTHON_EXECUTABLE python3 VALIDATOR imports_gnuradio)
if(NOT PYTHON_EXECUTABLE)
    message(FATAL_ERROR "No python3 on PATH imports gnuradio. Install GNU Radio, or name "
                        "its interpreter with -DPYTHON_EXECUTABLE=/path/to/python3.")
endif()
