//go:build amd64 || arm64

package trace

import (
	"slices"
	"time"
)

type recipeKey struct {
	make        int
	dir, target string
}

type useKey struct {
	recipe, file int32
	how          How
}

// book is a record while it is written.
type book struct {
	Record
	start   time.Time
	files   map[string]int32
	recipes map[recipeKey]int
	// readings holds the recipes that stand for reading a sub-make's makefile.
	readings map[recipeKey]int
	noted    map[useKey]bool
	// writers holds the last recipe that has written each file.
	writers map[int32]int
	// openings holds the files that are open for writing, and may or may not change.
	openings []opening
}

func newBook() *book {
	return &book{
		start:    time.Now(),
		files:    map[string]int32{},
		recipes:  map[recipeKey]int{},
		readings: map[recipeKey]int{},
		noted:    map[useKey]bool{},
		writers:  map[int32]int{},
	}
}

func (b *book) now() time.Duration { return time.Since(b.start) }

func (b *book) file(path string) int32 {
	id, isKnown := b.files[path]
	if !isKnown {
		id = int32(len(b.Files))
		b.files[path] = id
		b.Files = append(b.Files, path)
	}
	return id
}

func (b *book) recipeFor(key recipeKey) int { return b.recipeIn(b.recipes, key) }

func (b *book) readingFor(key recipeKey) int { return b.recipeIn(b.readings, key) }

func (b *book) recipeIn(known map[recipeKey]int, key recipeKey) int {
	index, isKnown := known[key]
	if !isKnown {
		index = len(b.Recipes)
		known[key] = index
		now := b.now()
		b.Recipes = append(b.Recipes, Recipe{Span: Span{now, now}, Make: key.make, Dir: key.dir, Target: key.target})
	}
	return index
}

func (b *book) addUse(recipe int, use Use) {
	key := useKey{int32(recipe), use.File, use.How}
	if recipe == None || b.noted[key] {
		return
	}
	b.noted[key] = true
	b.Recipes[recipe].Uses = append(b.Recipes[recipe].Uses, use)
	if use.How.Produces() {
		b.writers[use.File] = recipe
	}
}

func (b *book) noteBlind(recipe int, why string) {
	if !slices.ContainsFunc(b.Blind, func(known Blind) bool { return known.Why == why }) {
		b.Blind = append(b.Blind, Blind{recipe, why})
	}
}
