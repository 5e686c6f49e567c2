package main

func gnumakeCommand() command {
	return command{"gnumake", "[MAKE'S ARGUMENTS]", "Run make through the shim, without having it on PATH", "autorecurse gnumake -j8 -C app", nil}
}
