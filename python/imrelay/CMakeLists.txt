# The build tree holds an importable package, python/gnuradio/imrelay: the two compiled
# modules beside links to the sources, so that an edit of Python needs no build.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/imrelay)
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS *)
list(FILTER entries EXCLUDE REGEX "/(bindings|CMakeLists.txt|__pycache__)$")
foreach(entry ${entries} ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/apps/flowgraphs
              ${PROJECT_SOURCE_DIR}/apps/scenarios)
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${package}/${name} SYMBOLIC)
endforeach()

# _core needs no GNU Radio, so the simulator starts fast; _blocks does.
function(add_bindings name library)
    file(GLOB sources CONFIGURE_DEPENDS bindings/${name}/*.cc systems/*/bindings/${name}.cc)
    unite(unit ${name} ${sources})
    pybind11_add_module(_${name} NO_EXTRAS ${unit} ${ARGN})
    target_include_directories(_${name} PRIVATE bindings)
    target_link_libraries(_${name} PRIVATE ${library})
    target_compile_definitions(_${name} PRIVATE
        IMRELAY_VERSION="${PROJECT_VERSION}" ${IMRELAY_PYBIND11_ABI})
    set_target_properties(_${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/${IMRELAY_PACKAGE_TO_LIBRARIES})
    install(TARGETS _${name} DESTINATION ${IMRELAY_PACKAGE_DIR})
endfunction()
add_bindings(core gnuradio-imrelay-core)
# Bindings are slow to compile. Only _core's touch samples, and only to copy them.
target_compile_options(_core PRIVATE -O1)
set(modules _core)
set(tools ${PROJECT_SOURCE_DIR}/tools)
if(NOT IMRELAY_CORE_ONLY)
    # A block's docstring is the comment in its header.
    file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/gnuradio/imrelay/*.h)
    add_custom_command(OUTPUT docstrings.cc DEPENDS ${headers} ${tools}/docstrings.py
        COMMAND ${PYTHON_EXECUTABLE} ${tools}/docstrings.py docstrings.cc ${headers})
    add_bindings(blocks gnuradio-imrelay ${CMAKE_CURRENT_BINARY_DIR}/docstrings.cc)
    target_compile_options(_blocks PRIVATE -O0)
    list(APPEND modules _blocks)
endif()

# The type stubs are written from the modules themselves, wherever those can be loaded.
if(NOT CMAKE_CROSSCOMPILING AND NOT IMRELAY_SANITIZE)
    list(TRANSFORM modules REPLACE .+ ${package}/\\0.pyi OUTPUT_VARIABLE stubs)
    list(APPEND stubs ${package}/__init__.pyi)
    add_custom_command(OUTPUT ${stubs} DEPENDS ${modules} __init__.py ${tools}/stubs.py
        COMMAND ${PYTHON_EXECUTABLE} ${tools}/stubs.py ${package} ${modules})
    add_custom_target(stubs ALL DEPENDS ${stubs})
    install(FILES ${stubs} DESTINATION ${IMRELAY_PACKAGE_DIR})
endif()

install(DIRECTORY ./ DESTINATION ${IMRELAY_PACKAGE_DIR}
        PATTERN bindings EXCLUDE PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
