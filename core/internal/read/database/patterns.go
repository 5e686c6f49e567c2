package database

import (
	"strconv"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
)

type patternEntry struct {
	rules.Pattern
	prereqs string
}

// parsePatterns reads the section "Implicit Rules" and the heading after it.
func parsePatterns(text *lines) []patternEntry {
	patterns := make([]patternEntry, 0, 96)
	for text.rest != "" {
		line := text.next()
		if line == "# Files" {
			break
		}
		targets, prereqs, double, ok := cutHeader(line)
		if !ok || line[0] == '#' || !strings.Contains(targets, "%") {
			continue
		}
		p := patternEntry{rules.Pattern{Targets: strings.Fields(targets), Terminal: double}, prereqs}
		if atRecipe(text.rest) {
			p.Recipe = readRecipe(text.next(), text)
		}
		patterns = append(patterns, p)
	}
	return patterns
}

func (d *Database) addPatterns(entries []patternEntry, secondExpansion bool) {
	d.Patterns = make([]rules.Pattern, 0, len(entries))
	for _, e := range entries {
		if e.Recipe.Origin == rules.NoRecipe && e.prereqs != "" {
			continue // it only cancels another rule, which make has already dropped
		}
		if secondExpansion && strings.Contains(e.prereqs, "$") {
			e.Deferred = e.prereqs
		} else {
			e.Prereqs = splitPrereqs(e.prereqs, nil)
		}
		d.Patterns = append(d.Patterns, e.Pattern)
	}
}

func atRecipe(text string) bool {
	return strings.HasPrefix(text, "#  recipe to execute (") || strings.HasPrefix(text, "#  commands to execute (")
}

// readRecipe reads up to an empty line that no backslash continues. Each line
// starts with the recipe prefix, whatever character that is.
func readRecipe(heading string, text *lines) rules.Recipe {
	recipe := rules.Recipe{Origin: rules.Written, Position: parsePosition(heading)}
	builtin := strings.HasSuffix(heading, "(built-in):")
	for continued := false; text.rest != ""; {
		line := text.next()
		switch {
		case line == "" && !continued:
			if builtin {
				return rules.Recipe{Origin: rules.Builtin}
			}
			return recipe
		case builtin:
		case continued:
			recipe.Lines[len(recipe.Lines)-1] += "\n" + line
		default:
			recipe.Lines = append(recipe.Lines, line[1:])
		}
		continued = (len(line)-len(strings.TrimRight(line, `\`)))%2 == 1
	}
	return recipe
}

// parsePosition reads the end of a comment such as "(from 'Makefile', line 3)".
func parsePosition(comment string) makefile.Position {
	_, rest, _ := strings.Cut(comment, "(from ")
	end := strings.LastIndex(rest, "', line ")
	if end < 1 {
		return makefile.Position{}
	}
	line, _ := strconv.Atoi(strings.TrimRight(rest[end+len("', line "):], "):"))
	return makefile.Position{File: rest[1:end], Line: line}
}

// cutHeader splits "target: prerequisites". Names are printed unescaped, so
// the colon that counts is the first one before a space or the end.
func cutHeader(line string) (target, prereqs string, double, ok bool) {
	end := strings.Index(line, ": ")
	if end < 0 && strings.HasSuffix(line, ":") {
		end = len(line) - 1
	}
	if end <= 0 {
		return "", "", false, false
	}
	target, double = strings.CutSuffix(line[:end], ":")
	return target, strings.TrimPrefix(line[end+1:], " "), double, true
}
