package scan

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Descriptions returns the "## text" that follows a target on its line, or else starts the comment above it.
// Dir is the value of $(d), which a fragment does not set itself.
func Descriptions(text, dir string) map[string]string {
	described, scope := map[string]string{}, expand.Scope{Variables: expand.Variables{"OBJPATH": "$(d)/$(OBJDIR)", "OBJDIR": "obj"}}.Bind("d", dir)
	var above string
	for line := range makefile.Lines(text) {
		description, has := strings.CutPrefix(line.Comment, "## ")
		switch {
		case line.Text == "" && has:
			above = cmp.Or(above, description)
			continue
		case line.Targets == ".PHONY":
			continue
		case line.Assigns() && line.Operator == "+=":
			scope.Variables[line.Name] += " " + line.Value
		case line.Assigns():
			scope.Variables[line.Name] = line.Value
		case line.Targets != "" && (has || above != ""):
			if !has {
				description = above
			}
			targets, _ := scope.Expand(line.Targets)
			for _, target := range strings.Fields(targets) {
				described[fspath.TrimDot(target)] = asUTF8(strings.TrimSpace(description))
			}
		}
		above = ""
	}
	return described
}

// asUTF8 takes text that is not UTF-8 for Latin-1.
func asUTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	runes := make([]rune, len(text))
	for i := range len(text) {
		runes[i] = rune(text[i])
	}
	return string(runes)
}
