package patch

import "io/fs"

// A file inherits its rights from its folder here.

func mayGiveTo(fs.FileInfo) bool { return true }

func giveTo(string, fs.FileInfo) {}
