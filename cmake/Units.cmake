# Most of a source file's compile time goes into its headers, so the files of a folder are compiled
# as one unit. A name that is private to a file must therefore be unique in its folder.
# tools/tidy.py reads each file alone, which shows that none leans on its neighbours.

# Sets `result` to a file that includes all of the other arguments.
function(unite result name)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cc)
    set(kernels "")
    set(text "")
    foreach(source ${ARGN})
        file(STRINGS ${source} has_kernels REGEX "^#include <hwy/foreach_target.h>")
        if(has_kernels)
            string(APPEND kernels "#include \"${source}\"\n")
        else()
            string(APPEND text "#include \"${source}\"\n")
        endif()
    endforeach()
    # Highway reads the file that HWY_TARGET_INCLUDE names once for each target. Every source with
    # kernels names itself, so the unit takes the name back after them.
    if(kernels)
        set(self "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"units/${name}.cc\"\n")
        set(text "${self}#include <hwy/foreach_target.h>\n${kernels}${self}#if HWY_ONCE\n${text}#endif\n")
    endif()
    file(CONFIGURE OUTPUT ${unit} CONTENT "@text@" @ONLY)
    set(${result} ${unit} PARENT_SCOPE)
endfunction()

# Sets `result` to one unit for each folder of the other arguments.
function(unite_by_folder result)
    set(folders "")
    foreach(source ${ARGN})
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(RELATIVE_PATH folder)
        string(MAKE_C_IDENTIFIER ${folder} folder)
        list(APPEND folders ${folder})
        list(APPEND sources_of_${folder} ${source})
    endforeach()
    list(REMOVE_DUPLICATES folders)
    set(units "")
    foreach(folder ${folders})
        unite(unit ${folder} ${sources_of_${folder}})
        list(APPEND units ${unit})
    endforeach()
    set(${result} ${units} PARENT_SCOPE)
endfunction()
