package reader

import (
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/scan"
)

// endBars finds where the order-only part of a line ends, which make 4.4 does not show. A prerequisite
// that no line of the text has after its bar is a normal one, since that can only cost time.
func (in *inspection) endBars(text *scan.Influences) {
	if len(in.database.AfterBars) == 0 {
		return
	}
	scope := expand.Scope{Variables: in.database.Variables}
	isOrderOnly := map[string]bool{}
	for _, written := range text.OrderOnly {
		words, _ := scope.Expand(written)
		for _, word := range expand.Split(words, " \t") {
			isOrderOnly[word] = true
			isOrderOnly[strings.ReplaceAll(word, "$$", "$")] = true // a template is expanded once more
		}
	}
	type edge struct{ target, prereq string }
	isNormal := map[edge]bool{}
	for _, after := range in.database.AfterBars {
		if !isOrderOnly[after.Word] {
			isNormal[edge{after.Target, after.Prereq}] = true
		}
	}
	for _, rule := range in.database.Rules {
		for i, prereq := range rule.Prereqs {
			if isNormal[edge{rule.Name, prereq.Name}] {
				rule.Prereqs[i].OrderOnly = false
			}
		}
	}
}
