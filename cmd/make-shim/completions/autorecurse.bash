# Completion for autorecurse, and for nested targets after make.
# Names are compared and quoted here, since compgen -W would expand them.

# Bash splits a word at each colon, and replaces only what follows the last. This sets current to that, and head to the rest.
_autorecurse_word() {
  local at=$COMP_CWORD typed=${COMP_LINE-} word
  typed=${typed:0:${COMP_POINT:-0}}
  current=${COMP_WORDS[at]} word=${COMP_WORDS[at]} head=
  while ((at > 1)) && [[ ${COMP_WORDS[at]} == :* || ${COMP_WORDS[at - 1]} == :* ]] && [[ $typed == *"${COMP_WORDS[at - 1]}$word" ]]; do
    word=${COMP_WORDS[--at]}$word
  done
  if [[ $word != "$current" ]]; then
    head=${word%:*}: current=${word##*:}
  fi
}

_autorecurse_offer() {
  local name quoted
  while IFS= read -r name; do
    [[ $name == "$head"* ]] || continue
    name=${name#"$head"}
    printf -v quoted %q "$name"
    if [[ $current == [\'\"]* ]]; then # bash closes the quote itself
      if [[ -n $name && $name == "${current:1}"* ]]; then COMPREPLY+=("$name"); fi
    elif [[ -n $name && ($name == "$current"* || $quoted == "$current"*) ]]; then
      COMPREPLY+=("$quoted")
    fi
  done
}

_autorecurse_targets() {
  _autorecurse_offer < <(autorecurse completion --targets -- "${COMP_WORDS[@]:0:COMP_CWORD}" 2>/dev/null)
}

_autorecurse() {
  local current head choice
  _autorecurse_word
  COMPREPLY=()
  while IFS= read -r choice; do
    case $choice in
      :targets) _autorecurse_targets ;;
      :files) ;;
      -*) [[ $current == -* ]] && _autorecurse_offer <<<"$choice" ;;
      *) _autorecurse_offer <<<"$choice" ;;
    esac
  done < <(autorecurse completion --words -- "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null)
  return 0
}

_autorecurse_make() {
  local current head takes_value='^(=|-[a-zA-Z]*[CfIoW]|--(directory|file|makefile|include-dir|old-file|new-file|assume-old|assume-new|what-if))$'
  _autorecurse_word
  COMPREPLY=()
  if [[ $current != [-=]* && ! ${COMP_WORDS[COMP_CWORD - 1]} =~ $takes_value ]]; then
    _autorecurse_targets
  elif [[ -n ${_autorecurse_make_options-} ]]; then
    "$_autorecurse_make_options" "$@"
  fi
  return 0
}

# Options stay with the completion that make had before.
declare -F _completion_loader >/dev/null && ! complete -p make &>/dev/null && _completion_loader make
if [[ $(complete -p make 2>/dev/null) =~ -F\ ([^ ]+) && ${BASH_REMATCH[1]} != _autorecurse_make ]]; then
  _autorecurse_make_options=${BASH_REMATCH[1]}
fi
complete -o default -F _autorecurse autorecurse
complete -o default -F _autorecurse_make make gmake
