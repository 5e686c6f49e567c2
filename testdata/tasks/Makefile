export NAME = world

.PHONY: test
test: .../test ## Test every folder
