# Completion for autorecurse, and for nested targets after make.

function __autorecurse_targets
    autorecurse completion --targets -- (commandline -opc) 2>/dev/null
end

function __autorecurse_choices
    set -l words (commandline -opc)
    set -e words[1]
    for choice in (autorecurse completion --words -- $words)
        switch $choice
            case :targets
                __autorecurse_targets
            case :files
                __fish_complete_path (commandline -ct)
            case '-*'
                string match -q -- '-*' (commandline -ct); and echo $choice
            case '*'
                echo $choice
        end
    end
end

complete -c autorecurse -f -a '(__autorecurse_choices)'
complete -c make -c gmake -a '(__autorecurse_targets)' -d Target
