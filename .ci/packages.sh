# Part of .ci/run: the steps that build the packages, and then use them outside the checkout with no Rust.

dist=$(realpath --canonicalize-missing "${HOLLOWKEY_DIST:-dist}")

step_build() {
    rm -f dist/hollowkey-*
    readme build
}

hide_rust() {
    local folder others=()
    while IFS= read -r -d : folder; do
        [ -e "$folder/cargo" ] || [ -e "$folder/rustc" ] || [ -e "$folder/hollowkey" ] || others+=("$folder")
    done <<<"$PATH:"
    PATH=$(IFS=: && echo "${others[*]}")
}

# Goes to a new folder that holds the packages, as a user's project would.
new_project() {
    [ -d "$dist" ] || fail "$dist is missing; run \`.ci/run build\` first"
    cd "$(mktemp -d --tmpdir="$scratch")" || exit
    cp -r "$dist" dist
    hide_rust
}

# Puts the wheel's commands on the PATH, and a Python that has it.
install_wheel() {
    new_venv venv dist/*.whl
    PATH=$PWD/venv/bin:$PATH
}

add_python_clients() {
    local site='import sysconfig; print(sysconfig.get_path("purelib"))'
    "$kept/python/bin/python" -c "$site" >"$(python -c "$site")/clients.pth"
}

copy_clients() {
    tar --create --directory "$root" --exclude node_modules clients tests/vectors | tar --extract
}

pinned() { node --print "'$1@' + require('$root/clients/js/package.json').devDependencies['$1']"; }

# usage: has_crates_version WHAT VERSION
has_crates_version() {
    grep --quiet --line-regexp "version = \"${2#hollowkey }\"" "$root/Cargo.toml" || fail "$1 has another version than the crate: $2"
}

# Checks from outside, by scripts that are not ours to ship.
step_recordings() {
    if [ ! -d "$shared/tools" ]; then
        not_run "the scripts that check the command from outside, as ../shared/tools is missing"
        return
    fi
    new_project
    install_wheel
    local command=$PWD/venv/bin/hollowkey failed=0 quit='"b0a7'
    check() { echo "$1 ${2##*/}" && python "$shared/tools/$1" "$command" "$2" || failed=1; }
    for recordings in "$root"/tests/vectors/{cardano,fio}{,-signing}.jsonl "$shared"/vectors/cardano-8-{carried,published}.jsonl; do
        grep --invert-match "$quit" "$recordings" >"${recordings##*/}"
        grep "$quit" "$recordings" >>quitting.jsonl || true
        REPLAY_PATIENCE=3 check replay-ledger "${recordings##*/}"
    done
    # The script looks at the screen if a reply takes 2 ms, and would then take the dashboard for a review.
    REPLAY_PATIENCE=3 REPLAY_SETTLE=1 check replay-ledger quitting.jsonl
    check check-inputs "$shared/inputs"
    check check-inputs "$shared/wallet-files"
    check check-explanations "$shared/inputs/explain.jsonl"
    return "$failed"
}

step_examples() {
    new_project
    save_examples js README.md readme_%s.test.js
    save_examples python README.md test_readme_%s.py
    readme examples

    has_crates_version "the wheel" "$(.venv/bin/pip show hollowkey | sed -n 's/^Version: //p')"
    has_crates_version "the wheel's command" "$(.venv/bin/hollowkey --version)"
    for package in node_modules/hollowkey*; do
        has_crates_version "$package" "$(node --print "require('./$package/package.json').version")"
    done
    cmp .venv/bin/hollowkey node_modules/hollowkey-*/hollowkey

    save_examples js docs/testing.md guide_%s.test.mjs
    save_examples python docs/testing.md test_guide_%s.py
    .venv/bin/pip install --quiet --constraint "$root/clients/python/requirements.txt" ledgercomm
    .venv/bin/pytest --quiet
    node --test ./*.test.*js
    npm_install --save-dev "$(pinned typescript)" "$(pinned @types/node)"
    node_modules/.bin/tsc --noEmit --allowJs --checkJs --strict --skipLibCheck --module nodenext --types node ./*.mjs
}

# The README's commands for real devices, with virtual ones on USB and in a reader.
step_devices() {
    if ! has_namespaces; then
        not_run "the README's commands for real devices, as user namespaces are withheld"
        return
    fi
    python_clients
    new_project
    install_wheel
    add_python_clients
    readme devices hollowkey-with-pcscd python "$root/clients/python/with_devices.py" hollowkey-with-usb
    # The same two tools by their paths in a checkout, under a Python that has no wheel.
    readme devices "$kept/python/bin/python" "$root/clients/python/with-pcscd" \
        python "$root/clients/python/with_devices.py" "$kept/python/bin/python" "$root/clients/python/with-usb"
}

step_package_managers() {
    package_managers
    local lines line
    lines=$(blocks sh docs/installing.md | grep -E '^(npm|pnpm|yarn) ')
    while read -r -u 3 line; do
        new_project
        echo '{ "name": "wallet", "private": true }' >package.json
        bash -evc "$line"
        has_crates_version "${line%% *}'s command" "$(node_modules/.bin/hollowkey --version)"
        node --eval 'require("hollowkey").emulate("cardano").then((ledger) => ledger.transport())'
    done 3<<<"$lines"
}

step_js_clients() {
    new_project
    install_wheel
    copy_clients
    cd clients/js || exit
    npm pkg delete devDependencies.hollowkey
    npm_install --save-dev ../../dist/*.tgz
    # Lace's USB module is compiled here, against this Node's own headers, so that nothing is downloaded.
    npm_config_nodedir=$(node --print 'path.resolve(process.execPath, "../..")') npm explore --silent \
        @ledgerhq/hw-transport-node-hid-noevents/node_modules/node-hid -- node-gyp --silent rebuild >/dev/null
    npm test
}

step_python_clients() {
    python_clients
    python_tools cryptnox-cli clients/python/requirements-cryptnox-cli.txt
    export CRYPTNOX_CLI=$kept/cryptnox-cli/bin/cryptnox HOLLOWKEY_HAS_CRYPTNOX_CLI=1
    export HOLLOWKEY_OLDEST_CLIENTS=$kept/oldest
    local oldest=clients/python/requirements-oldest.txt
    once oldest "$oldest" "$kept/python/bin/pip" install --quiet --no-deps --target "$kept/oldest" --requirement "$oldest"
    new_project
    install_wheel
    add_python_clients
    copy_clients
    cd clients/python || exit
    local pytest=(python -m pytest --quiet -rfEs)
    if has_namespaces; then hollowkey-with-pcscd "${pytest[@]}"; else "${pytest[@]}"; fi
}

step_browser() {
    hide_rust
    clients/browser/run "$dist"
}
