# The build of `./check --deep`. The first finding ends the process.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG -D_GLIBCXX_ASSERTIONS")
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
# These put a branch before every use of a pointer, which is slow to compile. AddressSanitizer
# sees a bad pointer once it is followed.
list(APPEND sanitizers -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr)
add_compile_options(${sanitizers} -fno-omit-frame-pointer)
add_link_options(${sanitizers})

# Of the x86 targets, only scalar and this CPU's widest, which reaches furthest past an array.
file(STRINGS /proc/cpuinfo avx512 REGEX avx512bw LIMIT_COUNT 1)
if(avx512)
    string(APPEND unused_simd_targets |HWY_SSE4|HWY_AVX2)
else()
    string(APPEND unused_simd_targets |HWY_SSE4|HWY_AVX3)
endif()
