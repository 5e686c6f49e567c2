package expand

import (
	"path"
	"slices"
	"strconv"
	"strings"
)

type textFunction struct {
	arity int
	apply func(args []string) string
}

var textFunctions = map[string]textFunction{
	"subst":      {3, subst},
	"patsubst":   {3, func(a []string) string { return patsubst(a[0], a[1], a[2]) }},
	"strip":      {1, func(a []string) string { return strings.Join(strings.Fields(a[0]), " ") }},
	"findstring": {2, func(a []string) string { return keep(a[0], strings.Contains(a[1], a[0])) }},
	"filter":     {2, func(a []string) string { return filter(a[0], a[1], true) }},
	"filter-out": {2, func(a []string) string { return filter(a[0], a[1], false) }},
	"sort":       {1, sortWords},
	"word":       {2, func(a []string) string { return wordList(a[0], a[0], a[1]) }},
	"wordlist":   {3, func(a []string) string { return wordList(a[0], a[1], a[2]) }},
	"words":      {1, func(a []string) string { return countWords(a[0]) }},
	"firstword":  {1, func(a []string) string { return wordList("1", "1", a[0]) }},
	"lastword":   {1, func(a []string) string { return wordList(countWords(a[0]), countWords(a[0]), a[0]) }},
	"dir":        {1, func(a []string) string { return eachWord(a[0], dir) }},
	"notdir":     {1, func(a []string) string { return eachWord(a[0], notdir) }},
	"suffix":     {1, func(a []string) string { return eachWord(a[0], path.Ext) }},
	"basename":   {1, func(a []string) string { return eachWord(a[0], basename) }},
	"addprefix":  {2, func(a []string) string { return eachWord(a[1], func(w string) string { return a[0] + w }) }},
	"addsuffix":  {2, func(a []string) string { return eachWord(a[1], func(w string) string { return w + a[0] }) }},
}

func eachWord(text string, change func(string) string) string {
	var words []string
	for word := range strings.FieldsSeq(text) {
		if word = change(word); word != "" {
			words = append(words, word)
		}
	}
	return strings.Join(words, " ")
}

func keep(text string, condition bool) string {
	if condition {
		return text
	}
	return ""
}

func subst(a []string) string {
	if a[0] == "" {
		return a[2] + a[1]
	}
	return strings.ReplaceAll(a[2], a[0], a[1])
}

func patsubst(from, to, text string) string {
	return eachWord(text, func(word string) string {
		stem, ok := Match(from, word)
		switch {
		case !ok:
			return word
		case strings.Contains(from, "%"):
			return strings.Replace(to, "%", stem, 1)
		}
		return to
	})
}

func filter(patterns, text string, wanted bool) string {
	list := strings.Fields(patterns)
	return eachWord(text, func(word string) string {
		return keep(word, wanted == slices.ContainsFunc(list, func(pattern string) bool {
			_, ok := Match(pattern, word)
			return ok
		}))
	})
}

func sortWords(a []string) string {
	return strings.Join(slices.Compact(slices.Sorted(strings.FieldsSeq(a[0]))), " ")
}

func countWords(text string) string { return strconv.Itoa(len(strings.Fields(text))) }

func wordList(first, last, text string) string {
	words := strings.Fields(text)
	from, _ := strconv.Atoi(strings.TrimSpace(first))
	to, _ := strconv.Atoi(strings.TrimSpace(last))
	if to = min(to, len(words)); from < 1 || from > to {
		return ""
	}
	return strings.Join(words[from-1:to], " ")
}

func dir(word string) string {
	if folder, _ := path.Split(word); folder != "" {
		return folder
	}
	return "./"
}

func notdir(word string) string { return word[strings.LastIndexByte(word, '/')+1:] }

func basename(word string) string { return strings.TrimSuffix(word, path.Ext(word)) }

// Match returns what "%" stands for if pattern matches name.
func Match(pattern, name string) (stem string, ok bool) {
	prefix, suffix, wild := strings.Cut(pattern, "%")
	if !wild {
		return "", pattern == name
	}
	if len(name) < len(prefix)+len(suffix) || !strings.HasSuffix(name, suffix) || !strings.HasPrefix(name, prefix) {
		return "", false
	}
	return name[len(prefix) : len(name)-len(suffix)], true
}
