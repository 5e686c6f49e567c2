package callback

import (
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Watch lists files that were fresh at planning, with their times then.
type Watch struct {
	Files []fspath.Path
	Times []observe.Time
	// Inputs are the makefiles and listings that must be unchanged too.
	Inputs []observe.Input
}

// Wire lists the fields for the cache.
func (w *Watch) Wire(c *codec.Codec) {
	codec.List(c, &w.Files, func(p *fspath.Path, c *codec.Codec) { c.Path(p) })
	codec.Ints(c, &w.Times)
	codec.List(c, &w.Inputs, (*observe.Input).Wire)
}
