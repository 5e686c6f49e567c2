package marker

import "strings"

// Lines is what the project's marker says.
type Lines struct {
	// Stable holds the patterns of the commands whose answers never change what is stale.
	Stable []string
	// Unclear holds the numbers of the lines that mean nothing.
	Unclear []int
}

// Parse reads the marker's text. A line that starts with "#" is a comment.
func Parse(text string) (lines Lines) {
	for i, line := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || strings.HasPrefix(words[0], "#"):
		case len(words) > 1 && words[0] == "stable":
			lines.Stable = append(lines.Stable, strings.Join(words[1:], " "))
		default:
			lines.Unclear = append(lines.Unclear, i+1)
		}
	}
	return lines
}

// IsStable reports whether a pattern matches the whole command. A "*" matches any text, and blanks count as one.
func (l Lines) IsStable(command string) bool {
	command = strings.Join(strings.Fields(command), " ")
	for _, pattern := range l.Stable {
		// "date *" also covers a date without arguments.
		if matches(pattern, command) || matches(pattern, command+" ") {
			return true
		}
	}
	return false
}

func matches(pattern, text string) bool {
	pieces := strings.Split(pattern, "*")
	last := len(pieces) - 1
	rest, hasStart := strings.CutPrefix(text, pieces[0])
	if !hasStart || last == 0 {
		return text == pattern
	}
	for _, piece := range pieces[1:last] {
		_, after, found := strings.Cut(rest, piece)
		if !found {
			return false
		}
		rest = after
	}
	return strings.HasSuffix(rest, pieces[last])
}
