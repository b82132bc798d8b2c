# Sourced by ./check. The tests and the fuzzers under the sanitizers, then the soak tests.

deep=$build/deep

build_with_sanitizers() {
    say "building with AddressSanitizer and UndefinedBehaviorSanitizer"
    quietly cmake -S "$root" -B "$deep" -G Ninja -DIMRELAY_SANITIZE=ON
    quietly cmake --build "$deep" --parallel "$(nproc)"
}

# Runs pytest on that build. Every process writes its findings to a file, so one fails the
# run even where no test looks at that process's exit status.
sanitized_pytest() {
    local findings=$deep/findings status=0 preload asan
    rm -rf "$findings"
    mkdir "$findings"
    # The runtime must load first, and must find C++'s exceptions then. Python itself leaks.
    preload="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)"
    asan="log_path='$findings/process':detect_leaks=0:handle_abort=1:quarantine_size_mb=64"
    # UndefinedBehaviorSanitizer writes only to stderr, so it aborts and the other one reports.
    LD_PRELOAD=$preload ASAN_OPTIONS=$asan UBSAN_OPTIONS="log_path='$findings/process':abort_on_error=1" \
        PYTHONPATH=$deep/python:$PYTHONPATH \
        pytest --quiet -p no:faulthandler --timeout 1800 \
        -m 'not soak and not unsanitized' "$@" || status=$?
    if [[ -n $(ls "$findings") ]]; then
        head -n 40 "$findings"/* >&2
        say "the sanitizers found a fault; their reports are in $findings"
        status=1
    fi
    return $status
}

# With arguments, only the tests that they select, under the sanitizers.
check_deeply() {
    local workers=(--numprocesses auto --maxprocesses 4)
    build_with_sanitizers
    if (($#)); then
        sanitized_pytest "$@"
        return
    fi
    say "tests, under the sanitizers"
    sanitized_pytest "${workers[@]}"
    export FUZZ_FROM=${FUZZ_FROM:-$((RANDOM * 100000))} FUZZ_SECONDS=${FUZZ_SECONDS:-10}
    say "fuzzers: FUZZ_FROM=$FUZZ_FROM FUZZ_SECONDS=$FUZZ_SECONDS"
    sanitized_pytest "${workers[@]}" tests/fuzz
    say "soak tests"
    pytest --quiet -m soak
}
