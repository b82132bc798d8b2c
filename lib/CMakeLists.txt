# Sources are found by folder, so that a new system or code adds files and edits none.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cc)
file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc systems/*/blocks.cc)
file(GLOB radio_sources CONFIGURE_DEPENDS virtual_radio/*.cc)
list(REMOVE_ITEM core_sources ${block_sources} ${radio_sources})
unite_by_folder(core_units ${core_sources})

# Else our calls to templates, such as std::fill, would go to the bindings' unoptimised copies.
add_link_options($<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)

# Everything that has no GNU Radio in it.
add_library(gnuradio-imrelay-core SHARED ${core_units})
target_include_directories(gnuradio-imrelay-core PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include/released>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(gnuradio-imrelay-core PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(gnuradio-imrelay-core PRIVATE
    hwy::hwy imrelay-fftw Threads::Threads ZLIB::ZLIB)
target_compile_definitions(gnuradio-imrelay-core PRIVATE ${simd_definitions})
# Without -fcx-limited-range, every complex product calls a library routine to mend infinities.
target_compile_options(gnuradio-imrelay-core PRIVATE
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -fno-semantic-interposition> -fno-math-errno)
target_compile_features(gnuradio-imrelay-core INTERFACE cxx_std_17)

if(IMRELAY_CORE_ONLY)
    # Libraries that were linked in stay private, as a GNU Radio in this process has its own.
    target_link_options(gnuradio-imrelay-core PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
    install(TARGETS gnuradio-imrelay-core LIBRARY DESTINATION ${IMRELAY_LIBRARY_DIR})
    return()
endif()

unite(block_unit blocks ${block_sources})
add_library(gnuradio-imrelay SHARED ${block_unit})
target_link_libraries(gnuradio-imrelay PUBLIC gnuradio-imrelay-core gnuradio::gnuradio-runtime)
target_link_libraries(gnuradio-imrelay PRIVATE PkgConfig::SoapySDR)

# Until 1.0, any minor release may change the binary interface.
set(libraries gnuradio-imrelay-core gnuradio-imrelay)
set_target_properties(${libraries} PROPERTIES
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH $ORIGIN)
if(SKBUILD) # a wheel cannot hold links
    install(TARGETS ${libraries} LIBRARY DESTINATION ${IMRELAY_LIBRARY_DIR} NAMELINK_SKIP)
else()
    install(TARGETS ${libraries} EXPORT imrelay DESTINATION ${IMRELAY_LIBRARY_DIR})
endif()

# The virtual radio. It lies inside the Python package, which shows SoapySDR the way to it.
unite(radio_unit virtual_radio ${radio_sources})
add_library(imrelaySupport MODULE ${radio_unit})
target_include_directories(imrelaySupport PRIVATE ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(imrelaySupport PRIVATE PkgConfig::SoapySDR PkgConfig::zmq Threads::Threads)
set_target_properties(imrelaySupport PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/imrelay/soapy)
install(TARGETS imrelaySupport DESTINATION ${IMRELAY_PACKAGE_DIR}/soapy)
