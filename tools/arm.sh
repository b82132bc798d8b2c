# Sourced by ./check. Cross-compiles the core for aarch64 and tests it under qemu-user.
# Debian's arm64 packages are unpacked into a folder, so the host's own stay as they are.

arm=$build/arm
sysroot=$build/arm-sysroot

arm_packages=(
    libc6-dev libfftw3-dev libhwy-dev libpython3-dev libstdc++6 pybind11-dev zlib1g-dev
    python3-click python3-hypothesis python3-numpy python3-pytest-timeout python3-pytest-xdist
    liblbfgsb0 python3-decorator # what SciPy needs to run; its package would add a compiler
)

arm_apt() {
    apt-get -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1 \
        -o Dir::State="$sysroot/apt" -o Dir::State::status="$sysroot/apt/status" \
        -o Dir::Cache="$sysroot/apt" -o APT::Sandbox::User="$(id -un)" "$@"
}

make_sysroot() {
    [[ ${arm_packages[*]} != "$(cat "$sysroot/packages" 2>/dev/null)" ]] || return 0
    say "unpacking arm64 packages into $sysroot"
    rm -rf "$sysroot"
    mkdir -p "$sysroot"/apt/{lists,archives}/partial
    touch "$sysroot/apt/status"
    quietly arm_apt update
    quietly arm_apt install --download-only --yes --no-install-recommends "${arm_packages[@]}"
    (cd "$sysroot/apt/archives" && quietly arm_apt download python3-scipy)
    local package link
    for package in "$sysroot"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$sysroot"
    done
    rm -r "$sysroot/apt"
    # An absolute link would lead out to the host's files.
    find "$sysroot" -type l -lname '/*' | while read -r link; do
        ln -sfn "$sysroot$(readlink "$link")" "$link"
    done
    echo "${arm_packages[*]}" >"$sysroot/packages"
}

# A script stands in for the interpreter, so that the tests can start more of them.
make_arm_python() {
    local libraries=$sysroot/usr/lib/aarch64-linux-gnu
    mkdir -p "$arm"
    cat >"$arm/python3" <<END
#!/usr/bin/env bash
exec qemu-aarch64 -cpu neoverse-n1 -L ${sysroot@Q} -0 "\$0" -E PYTHONHOME=${sysroot@Q}/usr \\
    -E LD_LIBRARY_PATH=${libraries@Q}/blas:${libraries@Q}/lapack ${sysroot@Q}/usr/bin/python3 "\$@"
END
    chmod +x "$arm/python3"
}

build_for_arm() {
    install_packages arm
    make_sysroot
    make_arm_python
    say "building the core for aarch64"
    PKG_CONFIG_LIBDIR=$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig \
        quietly cmake -S "$root" -B "$arm" -G Ninja -DIMRELAY_CORE_ONLY=ON -DIMRELAY_WERROR=ON \
        -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$sysroot" \
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
        -DPYTHON_EXECUTABLE="$arm/python3"
    quietly cmake --build "$arm" --parallel "$(nproc)"
}

# With no arguments, the tests listed in tests/arm.txt.
test_on_arm() {
    local tests=("$@")
    ((${#tests[@]})) || mapfile -t tests < <(grep '^[^#]' "$root/tests/arm.txt")
    export PYTHONPATH=$arm/python
    "$arm/python3" -c 'from gnuradio import imrelay; assert imrelay.simd_target() == "neon"'
    "$arm/python3" -m pytest --quiet --numprocesses "$(nproc)" --timeout 900 -p no:cacheprovider \
        "${tests[@]}"
}
