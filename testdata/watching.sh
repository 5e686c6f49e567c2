# The words of the stories about watch.

# watching ARG...: start it, and end it with the script.
watching() { autorecurse watch "$@" >"$WORK/said" 2>&1 & watcher=$!; trap 'kill -CONT $watcher; kill $watcher; wait' EXIT; }

eventually() {
  for _ in $(seq 400); do "$@" 2>/dev/null && return; sleep 0.05; done
  echo "never true: $*"; cat "$WORK/said"; return 1
}

count_rounds() { grep -c '^autorecurse: .* in [0-9.]* s$' "$WORK/said" || :; }
has_rounds() { [ "$(count_rounds)" -ge "$1" ]; }

# rests_after N: that many rounds end, and no further one follows.
rests_after() { eventually has_rounds "$1"; sleep 1.3; [ "$(count_rounds)" = "$1" ] || { cat "$WORK/said"; return 1; }; }

said() { grep -qE "$1" "$WORK/said"; }
save() { sleep 0.03; echo "$2" >>"$1"; sleep 0.03; }
