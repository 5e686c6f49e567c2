package shellcall

import (
	"os"
	"os/exec"
	"slices"
	"strings"

	"autorecurse/core/internal/sys/environ"
)

// confirmLookup returns the recorded answer of `command -v NAME`, if a look along PATH gives it again.
// In any other case, as for a built-in or a program that has arrived, the shell must be asked.
func confirmLookup(call Call, env environ.List) (answer Answer, ok bool) {
	words := strings.Fields(strings.TrimSuffix(strings.TrimSuffix(call.Text, "2>/dev/null"), "2> /dev/null"))
	if call.Reach != Build || len(words) != 3 || words[0] != "command" || words[1] != "-v" || strings.ContainsAny(words[2], shellCharacters+`'\/`) {
		return answer, false
	}
	const bashStatus, dashStatus = 1, 127
	possible := []Answer{{Status: bashStatus}, {Status: dashStatus}}
	for dir := range strings.SplitSeq(env.Get("PATH"), ":") {
		if !strings.HasPrefix(dir, "/") {
			return answer, false
		}
		program := dir + "/" + words[2]
		if _, err := os.Lstat(program); os.IsNotExist(err) {
			continue
		}
		if _, err := exec.LookPath(program); err != nil { // shells differ on a file that cannot run
			return answer, false
		}
		possible = []Answer{{Output: program + "\n"}}
		break
	}
	i := slices.IndexFunc(possible, func(a Answer) bool { return a.Sum() == call.Answer })
	return possible[max(i, 0)], i >= 0
}
