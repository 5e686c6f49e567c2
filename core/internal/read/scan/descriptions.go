package scan

import (
	"strings"
	"unicode/utf8"

	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/sys/fspath"
)

// Descriptions returns the "## text" that follows a target on its line, or stands on the line before.
// Dir is the value of $(d), which a fragment does not set itself.
func Descriptions(text, dir string) map[string]string {
	described, scope := map[string]string{}, expand.Scope{Variables: expand.Variables{"OBJPATH": "$(d)/$(OBJDIR)", "OBJDIR": "obj"}}.Bind("d", dir)
	var above string
	for line := range Lines(text) {
		description, has := strings.CutPrefix(line.Comment, "## ")
		targets, _, isRule := line.Rule()
		name, operator, value, assigns := line.Assignment()
		switch {
		case line.Text == "" && has:
			above = description
			continue
		case isRule && strings.HasPrefix(targets, ".PHONY"):
			continue
		case assigns && operator == "+=":
			scope.Variables[name] += " " + value
		case assigns:
			scope.Variables[name] = value
		case isRule && !line.Indented && (has || above != ""):
			if !has {
				description = above
			}
			targets, _ = scope.Expand(targets)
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
