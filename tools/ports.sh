# Sourced by ./check. Builds and tests a copy of the checkout against other GNU Radios, each by
# that copy's own ./check. The environments are kept in $ports for the next time.

ports=${IMRELAY_PORTS:-$build/ports}

# What each conda port adds to environment.yml.
declare -A conda_ports=(
    [conda-3.10.12]="python=3.12 gnuradio-core=3.10.12"
    [conda-3.10.11-clang]="python=3.11 gnuradio-grc=3.10.11 gnuradio-uhd gnuradio-soapy numpy<2 clang clangxx"
)

# Unchanged files keep their times, so the copy builds only what is new.
copy_checkout() {
    mkdir -p "$1"
    rsync --recursive --links --perms --checksum --delete --exclude-from "$root/.gitignore" \
        --exclude /.git "$root/" "$1"
}

# Runs a command with none of this checkout's settings.
outside() {
    env -u PYTHONPATH -u GRC_BLOCKS_PATH -u CONDA_PREFIX PATH="${PATH//$venv\/bin:/}" "$@"
}

in_conda() {
    local port=$1 prefix=$ports/$1/env compilers=()
    if [[ ! -d $prefix ]]; then
        command -v micromamba >/dev/null || fail "the conda ports need micromamba on the PATH"
        say "creating $prefix"
        # shellcheck disable=SC2086
        quietly micromamba create --yes --prefix "$prefix" --file "$root/environment.yml" \
            ${conda_ports[$port]}
    fi
    [[ $port != *-clang ]] || compilers=(CC=clang CXX=clang++)
    copy_checkout "$ports/$port/checkout"
    outside micromamba run --prefix "$prefix" --cwd "$ports/$port/checkout" \
        env "${compilers[@]}" "${@:2}"
}

in_debian_13() {
    local system=$ports/debian-13
    is_root || fail "the chroot of Debian 13 needs root"
    if [[ ! -x $system/usr/bin/apt-get ]]; then
        say "creating $system"
        quietly debootstrap --variant=minbase --include=ca-certificates trixie "$system"
    fi
    # The chroot reaches the network as this machine does.
    cp /etc/resolv.conf /etc/hosts "$system/etc"
    cp /etc/ssl/certs/ca-certificates.crt "$system/etc/ssl/certs"
    copy_checkout "$system/checkout"
    # shellcheck disable=SC2016
    unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
        exec chroot "$0" env -i -C /checkout HOME=/root LANG=C.UTF-8 PATH=/usr/bin:/usr/sbin \
            PIP_CERT=/etc/ssl/certs/ca-certificates.crt "$@"' "$system" "$@"
}

in_port() {
    if [[ $1 == debian-13 ]]; then
        in_debian_13 "${@:2}"
    elif [[ -v conda_ports[$1] ]]; then
        in_conda "$@"
    else
        fail "unknown port '$1': use ${!conda_ports[*]} or debian-13"
    fi
}

# Each port must decode what this build records and count as it does, and the other way round.
check_port() {
    local copy=$ports/$1/checkout
    say "port $1"
    in_port "$1" ./check test --quiet "${@:2}"
    python tests/install/exchange.py write "$copy/build/from-host"
    in_port "$1" ./check exchange read build/from-host
    in_port "$1" ./check exchange write build/from-port
    python tests/install/exchange.py read "$copy/build/from-port"
}

# Plain CMake and plain pip each install into the environment, and take themselves out again.
check_conda_installs() {
    say "installing into $1 by CMake and by pip"
    # shellcheck disable=SC2016
    quietly in_conda "$1" bash -exc '
        cmake -S . -B build-cmake -G Ninja -DCMAKE_INSTALL_PREFIX="$CONDA_PREFIX" -DIMRELAY_WERROR=ON
        cmake --build build-cmake --target install
        try() { imrelay demo && imrelay source ofdm-im --packets 2 --to build/two.cf32; }
        try
        cmake --build build-cmake --target uninstall
        pip install . -C build-dir=build-pip -C cmake.define.IMRELAY_WERROR=ON
        try
        pip uninstall --yes gr-imrelay'
}

check_ports() {
    local port
    install_packages ports
    if (($#)); then
        check_port "$@"
        return
    fi
    for port in "${!conda_ports[@]}" debian-13; do
        check_port "$port" --numprocesses auto --maxprocesses 4
    done
    check_conda_installs conda-3.10.12
}

check_recipe() {
    local work=$ports/recipe
    command -v micromamba >/dev/null || fail "the recipe needs micromamba on the PATH"
    install_packages ports
    [[ -d $work/tools ]] || quietly micromamba create -y -p "$work/tools" -c conda-forge rattler-build
    copy_checkout "$work/checkout"
    say "building the conda package"
    quietly outside "$work/tools/bin/rattler-build" build --channel conda-forge --no-build-id \
        --recipe "$work/checkout/packaging/conda" --output-dir "$work/channel"
    rm -rf "$work/env"
    quietly micromamba create -y -p "$work/env" -c "file://$work/channel" -c conda-forge \
        gnuradio-imrelay
    outside micromamba run --prefix "$work/env" --cwd "$work" imrelay demo
}
