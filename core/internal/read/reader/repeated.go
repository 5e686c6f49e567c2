package reader

import (
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
)

// This file lets the hand-written calls of one build share a check. Each starts the shim anew, and
// would have make read again every makefile with an unknown command that might compute a name.

func (r *Reader) repeatedPath(q Request, read *Folder) string {
	return r.Cache.Path(cache.Runs, r.Build+"/"+read.Sum().Add(string(r.key(q, false))).AddNumber(uint64(read.Seen.Sum)).String()+".read")
}

// wasRepeated reports whether make has given this reading for an earlier call of the build.
func (r *Reader) wasRepeated(q Request, read *Folder) bool {
	return q.OncePerBuild && r.Build != "" && observe.Exists(r.repeatedPath(q, read))
}

func (r *Reader) noteRepeated(q Request, read *Folder) {
	if q.OncePerBuild && r.Build != "" && read.Opaque.Found() {
		_ = cache.AppendFile(r.repeatedPath(q, read), "") // without it, the next call reads again
	}
}
