# Part of .ci/run: the steps that check the source.

step_tests() { readme tests; }

step_lints() {
    cargo fmt --check
    cargo fmt --check --manifest-path fuzz/Cargo.toml
    cargo clippy --locked --all-targets -- -D warnings
    for feature in "" hid http pcsc server; do
        cargo clippy --locked --no-default-features --features "$feature" -- -D warnings
    done
    RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
    RUSTFLAGS="--cfg fuzzing" cargo clippy --manifest-path fuzz/Cargo.toml -- -D warnings
}

step_script_lints() {
    python_clients
    python_tools workflow-lints .ci/requirements.txt
    (cd clients/js && npm ci --loglevel=error --prefer-offline --no-audit --no-fund)
    PATH=$kept/python/bin:$kept/workflow-lints/bin:$root/clients/js/node_modules/.bin:$PATH

    shellcheck --check-sourced --external-sources .ci/{run,released,beside-hidapi} clients/browser/run
    ruff format --check --config clients/python/pyproject.toml clients packages
    (cd clients/python && ruff check . ../browser ../../packages && mypy)
    eslint --config clients/js/eslint.config.js clients packages/npm src
    tsc --project clients/js
    tsc --project src/server/browser/script
    zizmor --offline --quiet .github/workflows
    check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*

    # Copies, since a Windows checkout has no symbolic links.
    for licence in LICENSE-*; do cmp "$licence" "packages/python/$licence"; done
    if grep -rnE --exclude-dir=node_modules "[\"']CI[\"']|env\.CI\b" src tests/{command,library} clients packages; then
        fail "every hosted CI sets that variable; make a test depend on HOLLOWKEY_HAS_<NEED> instead"
    fi
}

step_released() { .ci/released; }

step_beside_hidapi() { .ci/beside-hidapi; }

exports_a_key() {
    (cd "$scratch" && "$1/bin/hollowkey" export cardano --device emulator) | grep acct_xvk1pk2053yfw3fyn6wdnxwfq
}

# Unoptimised, since the question is only whether every file is there.
installs_from() {
    local prefix=$scratch/from$1
    (cd "$scratch" && cargo install --quiet --locked --debug --target-dir "$kept/install" --root "$prefix" "$@")
    exports_a_key "$prefix"
}

step_install() {
    export CC=false # Nothing here may need a C compiler.
    CARGO_INSTALL_ROOT=$scratch/installed readme install
    exports_a_key "$scratch/installed"

    cargo package --quiet --locked --no-verify --allow-dirty --target-dir "$scratch"
    tar --extract --touch --file "$scratch"/package/hollowkey-*.crate --directory "$scratch"
    installs_from --path "$scratch"/hollowkey-*/

    if [ -e .git ] && [ "$(git rev-parse --is-shallow-repository)" = false ]; then
        installs_from --git "file://$root" hollowkey
    else
        not_run "installing from git, which needs a clone with its history"
    fi
}
