#compdef autorecurse
# Completion for autorecurse, and for nested targets after make. Load it after compinit.

_autorecurse_targets() {
  local -a names
  names=(${(f)"$(autorecurse completion --targets -- ${words[1,CURRENT-1]} 2>/dev/null)"})
  compadd -a names
}

_autorecurse() {
  local choice
  for choice in ${(f)"$(autorecurse completion --words -- ${words[2,CURRENT-1]})"}; do
    case $choice in
      :targets) _autorecurse_targets ;;
      :files) _files ;;
      -*) [[ $PREFIX == -* ]] && compadd -- $choice ;;
      *) compadd -- $choice ;;
    esac
  done
  (( compstate[nmatches] ))
}

_autorecurse_make() {
  if [[ $PREFIX == -* || $words[CURRENT-1] == (-(|[a-zA-Z]*)[CfIoW]|--directory|--*file|--include-dir|--assume-*|--what-if) ]]; then
    _make "$@"
  else
    _autorecurse_targets || _make "$@"
  fi
}

compdef _autorecurse autorecurse
compdef _autorecurse_make make gmake
if [[ $funcstack[1] == _autorecurse ]]; then _autorecurse "$@"; fi
