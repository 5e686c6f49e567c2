package scan

import (
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

const globCharacters = "*?["

// notGlobs removes the uses of wildcard characters that are make's own syntax.
var notGlobs = strings.NewReplacer("?=", "=", "$*", "$x", "$?", "$x", "$(*", "$(x", "$(?", "$(x")

// addGlobs notes the shell patterns in a line, so that a listing is watched only for the names that they match.
func (s *Influences) addGlobs(text string) {
	if !strings.ContainsAny(text, globCharacters) {
		return
	}
	text = notGlobs.Replace(text)
	s.addPatterns(text, false)
	for _, word := range expand.Split(text, " \t:=;|") {
		// Make looks up the last part of a word such as */Makefile unseen.
		if glob := expand.Index(word, globCharacters); glob >= 0 && strings.Contains(word[glob:], "/") && !strings.ContainsAny(word, `'"\`) {
			query := unescaped("$(wildcard " + word + ")")
			s.FileQueries = append(s.FileQueries, FileQuery{Expression: query, Calls: []string{query}, Position: s.at})
		}
	}
}

// addPatterns trusts only a pattern that stands whole in a $(wildcard). Any other may be edited before make uses it.
func (s *Influences) addPatterns(text string, inWildcard bool) {
	for _, word := range expand.Split(text, " \t") {
		if glob := expand.Index(word, globCharacters); glob >= 0 {
			s.Globs = append(s.Globs, word)
			s.HiddenGlobs = s.HiddenGlobs || !inWildcard || strings.Contains(word[glob:], "$")
		}
		for start := strings.IndexByte(word, '$'); start >= 0; start = strings.IndexByte(word, '$') {
			end := expand.ReferenceEnd(word, start)
			if end-start > len("$()") {
				switch r := makefile.ParseReference(word[start:end]); r.Name {
				case "shell", "info", "warning", "error":
				default:
					s.addPatterns(r.Args, r.Name == "wildcard")
				}
			}
			word = word[end:]
		}
	}
}

// listsItsFolder reports whether each pattern has its wildcard in the last part.
func listsItsFolder(patterns string) bool {
	for _, word := range makefile.Words(patterns) {
		if glob := expand.Index(word, globCharacters); glob < 0 || strings.ContainsAny(word[glob:], "/$") {
			return false
		}
	}
	return true
}
