package job

import (
	"autorecurse/core/internal/fspath"
	"autorecurse/core/internal/observe"
	"autorecurse/core/internal/wire"
)

// Watch lists files that were fresh at planning, with their times then.
type Watch struct {
	Files []fspath.Path
	Times []observe.Time
}

// Wire lists the fields for the cache.
func (w *Watch) Wire(c *wire.Codec) {
	wire.List(c, &w.Files, func(p *fspath.Path, c *wire.Codec) { c.Path(p) })
	wire.Ints(c, &w.Times)
}
