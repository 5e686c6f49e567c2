package adopt

import (
	"regexp"
	"sync"
)

// lazyPattern is compiled at its first use, since every sub-make starts this binary.
type lazyPattern func() *regexp.Regexp

func pattern(text string) lazyPattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}
