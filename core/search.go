package core

import (
	"path"
	"strconv"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// This file hands a search down to the makes that recipes start.

const searchSeparator = "\x1f"

func withSearch(env environ.List, root string, search graph.Search) environ.List {
	const longest = 30_000 // an environment has a limit
	words := []string{root, strconv.FormatUint(uint64(search.Found), 10)}
	for _, dir := range search.Dirs {
		words = append(words, fspath.Rel(root, dir))
	}
	text := strings.Join(words, searchSeparator)
	if !search.IsMade || len(text) > longest || strings.Contains(text, "$") {
		return env
	}
	return env.With(private.Search, text)
}

func inheritedSearch(args arguments, where location) (search graph.Search) {
	words := strings.Split(args.env.Get(private.Search), searchSeparator)
	if !where.marked || len(words) < 2 || words[0] != where.root {
		return search
	}
	found, err := strconv.ParseUint(words[1], 10, 64)
	if err != nil { // another release has written it
		return search
	}
	search.IsMade = true
	search.Found = digest.Sum(found)
	for _, dir := range words[2:] {
		search.Dirs = append(search.Dirs, path.Join(where.root, dir))
	}
	return search
}
