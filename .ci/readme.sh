# Part of .ci/run: the docs' commands and examples, taken as they are written.

# usage: blocks LANGUAGE PAGE
blocks() { awk -v fence="\`\`\`$1" '/^ *```/ { inside = $0 == fence; next } inside' "$root/$2"; }

# usage: save_examples LANGUAGE PAGE PATTERN
# Writes each block to the file that its first line names ("Save as NAME"), or else to PATTERN, which
# has %s for the line's number.
save_examples() {
    awk -v fence="\`\`\`$1" -v pattern="$3" '
        /^ *```/ { inside = $0 == fence; out = ""; next }
        inside && !out { out = $2 " " $3 == "Save as" ? $4 : sprintf(pattern, NR) }
        inside { print > out; found = 1 }
        END { exit !found }' "$root/$2" || fail "$2 has no $1 example"
}

# usage: readme STEP [WRAPPER...]
# Runs, in one shell, the README's commands that fall to this step. Each falls to exactly one.
readme() {
    local commands
    commands=$(blocks sh README.md | awk -v step="$1" '
        { owner = "examples" }
        /^cargo / { owner = "install" }
        /^cargo test/ { owner = "tests" }
        /^packages\/build / { owner = "build" }
        /^hollowkey / { owner = "devices" }
        owner == step')
    [ -n "$commands" ] || fail "the README has no command for the step $1"
    "${@:2}" bash -eo pipefail -vc "$commands"
}
